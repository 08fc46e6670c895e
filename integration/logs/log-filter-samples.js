// Random documents, and random filters as text together with their meaning. It shares no code with src/.
import fc from 'fast-check';

/** Longer than the dynamic mapping's `ignore_above`. */
export const LONG = ' pad'.repeat(70);

const VALUES = ['prod', 'Prod', 'prod/web', 'old/prod', 'pro*', 'web.eu 1', 'a"b\\c', 'Émile', 'émile', ''];
const PATTERNS = ['prod*', '*prod', '*RO*', 'pro?', 'p*/w*', 'É*', 'web*1', '*'];
const TERMS = ['top', 'secret', 'Secret', 'secrets', 'denied', 'über', 'Über', '10', '密', '码'];
const BREAKS = [' ', ' ', ' ', '.', '_', ': ', '-', '\n', '—'];
const KEYWORDS = ['secret', 'TOP', 'secret*', '*cre*', 'ÜBER', '10', 'top.secret', 'top-sec*', '密码'];
const PHRASES = ['top secret', 'secret, denied', 'über top secret', '10.10'];

const one = (items) => fc.constantFrom(...items);
const sometimesLong = (text) =>
  fc.oneof({ arbitrary: text, weight: 9 }, { arbitrary: text.map((short) => short + LONG), weight: 1 });
const value = sometimesLong(one(VALUES));
const message = fc.array(fc.tuple(one(TERMS), one(BREAKS)), { minLength: 1, maxLength: 5 });

export const documents = fc.record(
  {
    env: value,
    team: fc.oneof(value, fc.array(one(VALUES), { minLength: 2, maxLength: 2 })),
    message: sometimesLong(message.map((parts) => parts.flat().join(''))),
  },
  { requiredKeys: [] },
);

function wildcard(pattern, live, flags) {
  const source = [...pattern].map((symbol) => {
    if (!live.includes(symbol)) return `\\u{${symbol.codePointAt(0).toString(16)}}`;
    return symbol === '*' ? '.*' : '.';
  });
  return new RegExp(`^${source.join('')}$`, `su${flags}`);
}

function hasValue(field, pattern, live, flags = 'i') {
  const regex = wildcard(pattern, live, flags);
  return (document) => [document[field] ?? []].flat().some((text) => regex.test(text));
}

function hasWords(words) {
  const termsOf = (text) => text.match(/\p{sc=Han}|(?:(?!\p{sc=Han})[\p{L}\p{N}*])+/gu) ?? [];
  const wanted = termsOf(words).map((term) => wildcard(term, '*', 'i'));
  return (document) => {
    const terms = termsOf(document.message ?? '');
    return terms.some((_, start) => wanted.every((regex, at) => regex.test(terms[start + at] ?? '')));
  };
}

const quote = (text, mark = '"') =>
  mark + text.replace(/["\\]/g, (symbol) => (symbol === '"' && mark !== '"' ? symbol : `\\${symbol}`)) + mark;
const field = one(['env', 'team', 'env', 'team', 'absent']);
const test = (values, make) => fc.tuple(field, one(values)).map(([name, text]) => make(name, text));
const words = [
  one(KEYWORDS).map((text) => ({ text, passes: hasWords(text) })),
  one(PHRASES).map((text) => ({ text: quote(text), passes: hasWords(text) })),
];

/** Writes only the parentheses that the language's precedence needs. */
function filters(atoms, { ands, nots, bindsFirst }) {
  const grouped = ({ text, operator }, within) =>
    operator === undefined || (within !== 'not' && operator === bindsFirst) ? text : `(${text})`;
  const joined = (operator, spellings, part) =>
    fc.tuple(part, one(spellings), part).map(([a, spelling, b]) => ({
      operator,
      text: grouped(a, operator) + spelling + grouped(b, operator),
      passes: (document) => [a, b][operator === 'and' ? 'every' : 'some'](({ passes }) => passes(document)),
    }));
  const negated = (part) =>
    fc.tuple(one(nots), part).map(([spelling, inner]) => ({
      text: spelling + grouped(inner, 'not'),
      passes: (document) => !inner.passes(document),
    }));
  const deeper = (part) =>
    fc.oneof(part, negated(part), joined('and', ands, part), joined('or', [' OR '], part));
  return deeper(deeper(fc.oneof(...atoms)));
}

export const LANGUAGES = {
  sumo: filters(
    [
      ...words,
      test(VALUES, (name, text) => ({
        text: `${name.toUpperCase()}=${quote(text)}`,
        passes: hasValue(name, text, '*'),
      })),
      test(PATTERNS, (name, text) => ({ text: `${name} = ${text}`, passes: hasValue(name, text, '*?') })),
    ],
    { ands: [' ', ' and '], nots: ['!', 'not '], bindsFirst: 'and' },
  ),
  datadog: filters(
    [
      ...words,
      test(VALUES, (name, text) => ({ text: `${name}:${quote(text)}`, passes: hasValue(name, text, '') })),
      test(PATTERNS, (name, text) => ({ text: `${name}:(${text})`, passes: hasValue(name, text, '*?') })),
      test(PATTERNS, (name, text) => ({ text: `@${name}:${text}`, passes: hasValue(name, text, '*?', '') })),
    ],
    { ands: [' ', ' AND '], nots: ['-', 'NOT '], bindsFirst: 'and' },
  ),
  splunk: filters(
    [
      ...words,
      test(VALUES, (name, text) => ({ text: `${name}::${quote(text)}`, passes: hasValue(name, text, '*') })),
      test(PATTERNS, (name, text) => ({
        text: `${name} IN (${text}, x)`,
        passes: hasValue(name, text, '*'),
      })),
      test(PATTERNS, (name, text) => ({
        text: `${name}!=${text}`,
        passes: (document) => name in document && !hasValue(name, text, '*')(document),
      })),
    ],
    { ands: [' ', ' AND '], nots: ['NOT '], bindsFirst: 'or' },
  ),
  guance: filters(
    [
      test(VALUES, (name, text) => ({
        text: `\`${name}\` IN [${quote(text, "'")}]`,
        passes: hasValue(name, text, '', ''),
      })),
      test(PATTERNS, (name, text) => ({
        text: `${name} = wildcard('${text}')`,
        passes: hasValue(name, text, '*?', ''),
      })),
    ],
    { ands: [' and '], nots: ['not '], bindsFirst: 'and' },
  ),
};
