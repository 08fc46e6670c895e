/** The actions whose rules say what a user sees of an index. */
export const READ_ACTIONS = ['indices:data/read/search', 'indices:data/read/get'];
