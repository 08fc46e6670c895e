/** Thrown for what cannot be converted exactly. What depends on it is left out, so access only narrows. */
export class LeftOut extends Error {}

/** Our files would read these as variables. */
export const VARIABLE = /[$#]\{/;
