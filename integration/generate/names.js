/** Field names: few, and used at every depth, so that objects, leaves, multi-fields and keys collide. */
export const NAMES = ['name', 'nickname', 'code', 'keyword', 'pay', 'note', 'tag'];
/** Stands for the start of every index name, which differs between twins and between runs. */
export const OWN = 'OWN';
/** Holds the indices that are marked `aliased`. */
export const ALIAS = 'both';
