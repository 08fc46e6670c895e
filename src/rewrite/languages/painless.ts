import { wordSet } from '../../common/lists.ts';

const MAX_LENGTH = 65_535;
const MAX_DEPTH = 100;

const TYPES = wordSet('def boolean byte short int long float double String');
const LITERALS = wordSet('true false null');
/** Values that the engine hands to a script and that say nothing about other fields. */
const INPUTS = wordSet('_score _value');
const BINARY = wordSet('+ - * / % < <= > >= == != === !== && || & | ^ << >> >>> ?:');
const UNARY = wordSet('+ - ! ~');
const ASSIGNMENT = wordSet('= += -= *= /= %=');
const CLASSES = wordSet('Math Integer Long Double Float Boolean String ChronoUnit ZoneId Instant');

/** None of these leads from a value back to the document, calls a function, or changes its receiver. */
const MEMBERS = wordSet(`value values length empty size isEmpty get getValue contains containsKey getOrDefault
  toString equals equalsIgnoreCase compareTo hashCode intValue longValue floatValue doubleValue
  charAt startsWith endsWith indexOf lastIndexOf substring toLowerCase toUpperCase trim replace concat splitOnToken
  lat lon getLat getLon arcDistance planeDistance
  millis year monthValue month dayOfMonth dayOfWeek dayOfWeekEnum dayOfYear monthOfYear hour hourOfDay minute second
  getMillis getYear getMonthValue getMonth getDayOfMonth getDayOfWeek getDayOfWeekEnum getDayOfYear
  getHour getMinute getSecond toInstant toEpochMilli toEpochSecond toLocalDate withZoneSameInstant
  isBefore isAfter plusDays plusHours minusDays minusHours between`);
const STATIC_MEMBERS =
  wordSet(`E PI abs ceil floor round rint signum min max pow sqrt cbrt exp log log10 log1p hypot
  sin cos tan asin acos atan atan2 toDegrees toRadians floorDiv floorMod random
  MIN_VALUE MAX_VALUE NaN isNaN parseInt parseLong parseDouble parseFloat parseBoolean valueOf toString
  of parse ofEpochMilli ofEpochSecond MILLIS SECONDS MINUTES HOURS DAYS WEEKS MONTHS YEARS`);

/** A local of one of these names could stand for the engine's own variable outside its block. */
const RESERVED = wordSet('doc params ctx state states emit field if else return new this for while do try');

// A slash after anything but a value opens a regex, which no rule below accepts.
const TOKEN =
  /[ \t\r\n]+|\/\/[^\r\n]*[\r\n]|\/\*.*?\*\/|('(?:[^'\\]|\\['\\])*'|"(?:[^"\\]|\\["\\])*"|\d+(?:\.\d+)?(?:[eE][+-]?\d+)?[lLfFdD]?(?!\w)|[A-Za-z_]\w*|>>>|[=!]==|<<|>>|&&|\|\||\?[.:]|\+\+|--|->|::|[-+*/%<>=!]=|\/(?![/*])|[-+*%<>=!&|^~?:;,.()[\]{}])/gsy;

class OutsideSubset extends Error {}

/**
 * The fields that a Painless script reads, or undefined when it could read anything else. `doc` and `params`
 * are never values here: each use names its key literally, so no variable or method can reach the document.
 */
export function fieldsReadBy(source: string): string[] | undefined {
  if (source.length > MAX_LENGTH) return undefined;
  const matches = [...source.matchAll(TOKEN)];
  if (matches.reduce((length, [text]) => length + text.length, 0) < source.length) return undefined;
  try {
    return new Script(matches.flatMap(([, token]) => token ?? [])).fields();
  } catch (error) {
    if (error instanceof OutsideSubset) return undefined;
    throw error;
  }
}

function insist(condition: boolean): void {
  if (!condition) throw new OutsideSubset();
}

class Script {
  readonly #tokens: string[];
  readonly #fields = new Set<string>();
  readonly #locals = new Set<string>();
  #at = 0;
  #depth = 0;

  constructor(tokens: string[]) {
    this.#tokens = tokens;
  }

  fields(): string[] {
    while (this.#peek() !== '') this.#statement();
    return [...this.#fields];
  }

  #peek(ahead = 0): string {
    return this.#tokens[this.#at + ahead] ?? '';
  }

  #next(): string {
    return this.#tokens[this.#at++] ?? '';
  }

  #accept(wanted: string | ReadonlySet<string>): boolean {
    const found = typeof wanted === 'string' ? wanted === this.#peek() : wanted.has(this.#peek());
    if (found) this.#at++;
    return found;
  }

  #expect(wanted: string | ReadonlySet<string>): void {
    insist(this.#accept(wanted));
  }

  #statement(): void {
    insist(++this.#depth < MAX_DEPTH);
    if (this.#accept('if')) {
      this.#expect('(');
      this.#expression(')');
      this.#branch();
      if (this.#accept('else')) this.#branch();
    } else {
      this.#simpleStatement();
      insist(this.#accept(';') || this.#peek() === '}' || this.#peek() === '');
    }
    this.#depth--;
  }

  #branch(): void {
    if (!this.#accept('{')) return this.#statement();
    while (!this.#accept('}')) this.#statement();
  }

  #simpleStatement(): void {
    if (this.#accept('return')) {
      if (![';', '}', ''].includes(this.#peek())) this.#expression();
    } else if (this.#peek(1) !== '.' && this.#accept(TYPES)) {
      const name = this.#next();
      insist(/^[a-z]/.test(name) && !RESERVED.has(name));
      if (this.#accept('=')) this.#expression();
      this.#locals.add(name);
    } else {
      if (this.#locals.has(this.#peek()) && ASSIGNMENT.has(this.#peek(1))) this.#at += 2;
      this.#expression();
    }
  }

  /** Precedence does not change what is read, so operators are taken as they come. */
  #expression(closer?: string): void {
    insist(++this.#depth < MAX_DEPTH);
    this.#operand();
    for (;;) {
      if (this.#accept('?')) this.#expression(':');
      else if (!this.#accept(BINARY)) break;
      this.#operand();
    }
    if (closer !== undefined) this.#expect(closer);
    this.#depth--;
  }

  #operand(): void {
    for (;;) {
      if (this.#peek() === '(' && TYPES.has(this.#peek(1)) && this.#peek(2) === ')') this.#at += 3;
      else if (!this.#accept(UNARY)) break;
    }
    this.#primary();
    for (;;) {
      if (this.#accept('[')) this.#expression(']');
      else if (this.#accept('.') || this.#accept('?.')) this.#member(MEMBERS);
      else break;
    }
  }

  #member(allowed: ReadonlySet<string>): void {
    this.#expect(allowed);
    if (this.#accept('(')) this.#list(')');
  }

  #list(closer: string): void {
    if (this.#accept(closer)) return;
    do this.#expression();
    while (this.#accept(','));
    this.#expect(closer);
  }

  #primary(): void {
    const token = this.#next();
    if (token === '(') this.#expression(')');
    else if (token === '[') this.#list(']');
    else if (token === 'doc') this.#fields.add(this.#key());
    // The engines put `doc`, `_doc`, `_source`, `_fields` and `ctx` among the parameters.
    else if (token === 'params') insist(!/^(_(?!value$|score$)|doc$|ctx$)/.test(this.#key()));
    else if (token === 'emit') {
      this.#expect('(');
      this.#list(')');
    } else if (CLASSES.has(token)) {
      this.#expect('.');
      this.#member(STATIC_MEMBERS);
    } else
      insist(/^['"\d]/.test(token) || LITERALS.has(token) || INPUTS.has(token) || this.#locals.has(token));
  }

  /** The `k` of `['k']`, `.get('k')`, `.containsKey('k')` or `.k`. */
  #key(): string {
    if (this.#accept('[')) return this.#literalBefore(']');
    this.#expect('.');
    const name = this.#next();
    if (this.#accept('(')) {
      insist(name === 'get' || name === 'containsKey');
      return this.#literalBefore(')');
    }
    // A map's getters come before its keys: `.empty` is `isEmpty()`.
    insist(/^[A-Za-z_]/.test(name) && !/^(empty|class)$/i.test(name));
    return name;
  }

  #literalBefore(closer: string): string {
    const literal = this.#next();
    insist(/^['"]/.test(literal) && !literal.includes('\\'));
    this.#expect(closer);
    return literal.slice(1, -1);
  }
}
