/** A pattern or a replacement that cannot be used. The message says why. */
export class PatternError extends Error {}

/** A pattern whose result here might not be Java's. `hint` says how to write it instead. */
export class UnportablePattern extends PatternError {
  readonly hint: string;

  constructor(message: string, hint: string) {
    super(message);
    this.hint = hint;
  }
}
