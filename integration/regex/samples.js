// Patterns, replacements and texts that meet each other often, and at the corners of Java's rules.
const words = (text) => text.trim().split(/\s+/);

const COMMON = [...'aaabb11 '];
const ODD = [
  ...'AB2_-.$#]&kKsSiIéÉüßẞſ\u212aıİµΜσςΣǅᾳᾼÿŸ٣中😀𐐀𐐨\u0301\u{1d167}\u200d\u00a0\t\v\f\n\r\u0085\u2028\u2029',
  ...['\n', '\r\n', '\r\n', 'e\u0301', '\ud83d', '\ude00'],
];
const ESCAPES = words(String.raw`
  \n \r \t \f \e \a \. \$ \- \\ \] \& \# \x61 \x{1F600} \u00e9 \u0085 \ud83d\ude00 \0141 \012 \cJ \é
  \Qa.\E \Q1\E \Q\E \Q]-\E`);
const CLASSES = words(String.raw`
  \d \d \w \w \s \D \W \S \h \H \v \V \pL \PL \p{Lu} \p{Ll} \P{Lu} \p{Lt} \p{M} \p{Nd} \p{P} \p{So} \p{C} \p{IsL}
  \p{gc=Mn} \p{Lower} \p{Upper} \P{Upper} \p{Alpha} \p{Digit} \p{Alnum} \p{XDigit} \p{Punct} \p{Graph} \p{Print}
  \p{Blank} \p{Cntrl} \p{Space} \p{ASCII} \p{IsLatin} \p{IsGreek} \p{sc=Han} \p{IsAlphabetic}`);
const RANGES = words(
  String.raw`a-c a-z A-Z 0-9 J-T à-ÿ α-ω \x00-\x7f \n-\r \x{10000}-\x{10FFFF} \x80-\uffff`,
);
const ANCHORS = words(String.raw`^ ^ $ $ $ \A \z \Z \b \b \B`);
const QUANTIFIERS = words('* * + + + ? ? {2} {0} {1} {0,1} {0,2} {1,3} {2,3} {2,}');
const FLAGS = words('i i m m m s U U im ms mU -i -m i-U s-m');
/** Other dialects' syntax, typos, and what is not supported. */
const STRAY = words(String.raw`
  { } ] ( ) [ * {,2} {2} \ \p{Greek} \p{InGreek} \p{javaLowerCase} (?P<n>a) (?<a_b>a) \101 \8 \0 \X \E \u{61} [\b]
  [a-\d] [[:alpha:]] [] [^] [a&&] \k<n> \Qa (?i)* \b{g} \N{SPACE} (?c) \ud83d
  \G \R a*+ (?>a) [a[b]] [a-c&&b] (?d) (?x) (?iu) (?iU) \p{IsLowercase} \p{IsWord} [\v-a] [\ud800-\udfff] [\w-a]`);

/** A small generator with a seed (mulberry32). */
function randomOf(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function* samples(seed, patterns, textsEach) {
  const random = randomOf(seed);
  const chance = (share) => random() < share;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const some = (least, most, make) =>
    Array.from({ length: least + Math.floor(random() * (most - least + 1)) }, make).join('');
  let groups, names, alphabet;

  const character = () => pick(chance(0.6) ? COMMON : alphabet);
  const literal = () => (chance(0.12) ? pick(ESCAPES) : character().toWellFormed());
  const member = () => pick([literal, literal, () => pick(RANGES), () => pick(CLASSES)])();
  const set = () => `[${chance(0.3) ? '^' : ''}${some(1, 3, member)}]`;

  function group(depth) {
    let opening = pick([
      '',
      '',
      '',
      '',
      '?:',
      '?:',
      '?:',
      'name',
      '?=',
      '?!',
      '?<=',
      '?<!',
      `?${pick(FLAGS)}:`,
    ]);
    if (opening === '' || opening === 'name') groups++;
    if (opening === 'name') opening = `?<${names[names.push(`g${groups}`) - 1]}>`;
    return `(${opening}${choice(/^\?<[=!]/.test(opening) && chance(0.8) ? 0 : depth - 1)})`;
  }

  function reference() {
    if (names.length > 0 && chance(0.5)) return `\\k<${pick(names)}>`;
    return groups > 0 ? `\\${1 + Math.floor(random() * groups)}` : 'a';
  }

  function item(depth) {
    if (chance(0.01)) return pick(STRAY);
    if (chance(0.03)) return `(?${pick(FLAGS)})`;
    if (chance(0.13)) return pick(ANCHORS) + (chance(0.05) ? pick(QUANTIFIERS) : '');
    const simple = [literal, literal, literal, () => '.', () => pick(CLASSES), set];
    const atom = depth > 0 && chance(0.35) ? group(depth) : chance(0.05) ? reference() : pick(simple)();
    const isLookAround = /^\(\?<?[=!]/.test(atom);
    return chance(isLookAround ? 0.03 : 0.4)
      ? atom + pick(QUANTIFIERS) + pick(['', '', '', '', '', '?', '?'])
      : atom;
  }

  function choice(depth) {
    const sequence = () => some(chance(0.07) ? 0 : 1, chance(0.6) ? 2 : 4, () => item(depth));
    return sequence() + (chance(0.25) ? some(1, 2, () => `|${sequence()}`) : '');
  }

  function replacementPart() {
    if (names.length > 0 && chance(0.3)) return `\${${pick(names)}}`;
    return chance(0.8)
      ? `$${Math.floor(random() * (groups + 1))},`
      : pick(['\\$', '\\\\', '$01', '$00', '#']);
  }

  for (let made = 0; made < patterns; made++) {
    [groups, names] = [0, []];
    const near = Math.floor(random() * ODD.length);
    alphabet = [...ODD.slice(near, near + 3), pick(ODD), pick(ODD), pick(ODD.slice(-16))];
    const pattern = (chance(0.4) ? `(?${pick(FLAGS)})` : '') + choice(pick([0, 1, 1, 2, 3]));
    const replacement = `<${some(0, 3, replacementPart)}>`;
    const texts = Array.from({ length: textsEach }, () => some(0, pick([2, 5, 10]), character));
    yield { pattern, replacement, texts };
  }
}
