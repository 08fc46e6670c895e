import { expect } from 'chai';
import fc from 'fast-check';
import { masked, named, scope, SEARCH, tagged, viewOf } from './support.js';
import { amount } from '../support/amount.js';

const entry = (rules) => [scope('*', rules)];
const hiding = (...fls) => entry({ fls });
const pooled = (rules) => entry({ merge: 'pooled', liftsNothing: true, ...rules });
const fieldsOf = (roles) => viewOf(roles).shareOf(SEARCH, named('a')).fields;

/** A mask is shown by what it makes of "v". */
function verdictOf(fields, path) {
  const verdict = fields?.verdict(path) ?? 'clear';
  return verdict.apply?.('v') ?? verdict;
}

describe('the fields of a share', () => {
  const [clear, hidden, hash] = ['clear', 'hidden', 'hash(v)'];
  const maskingRole = (key, grants = []) => ({ grants, masks: [masked('*', key)] });
  const cases = [
    [
      'exclusions start from all fields',
      [hiding('~pay', '!id')],
      { pay: hidden, 'pay.iban': hidden, id: hidden, payload: clear },
    ],
    ['an inclusion starts from none', [hiding('~x', 'y')], { y: clear, 'y.z': clear, z: hidden }],
    ['the last pattern decides', [hiding('a*', '~a1', '~b1', 'b*')], { a1: hidden, a2: clear, b1: clear }],
    [
      'a path that ends in keyword may be a real child',
      [hiding('~*key*', '~pay')],
      { 'name.keyword': hidden, api_key: hidden, 'pay.keyword': hidden },
    ],
    [
      'a child named keyword does not slip through',
      [hiding('~a.*', '~b.keyword')],
      { 'a.keyword': hidden, 'b.keyword': hidden, b: clear },
    ],
    ['a regex covers children', [hiding('~/p.y/')], { 'pay.iban': hidden, pays: clear }],
    ['entries add up', [hiding('~x', '~z'), hiding('~y', '~z')], { x: clear, y: clear, z: hidden }],
    [
      'an entry that shows no document shows no field',
      [hiding('~x'), entry({ filter: tagged(false) })],
      { x: hidden },
    ],
    [
      'a mask covers children and subfields',
      [entry({ masks: [masked('a')] })],
      { a: hash, 'a.b': hash, 'a.keyword': hash, ab: clear },
    ],
    [
      'the first mask of an entry applies',
      [entry({ masks: [masked('a.b', 'one'), masked('a', 'two')] })],
      { 'a.b': 'one(v)', 'a.c': 'two(v)' },
    ],
    [
      'only an entry that shows a field unmasks it',
      [entry({ masks: [masked('a'), masked('b')] }), hiding('~a')],
      { a: hash, b: clear },
    ],
    [
      'pooled exclusions all hold',
      [pooled({ fls: ['~x'] }), pooled({ fls: ['~y'] }), pooled()],
      { x: hidden, y: hidden, z: clear },
    ],
    [
      'pooled inclusions add up',
      [pooled({ fls: ['x'] }), pooled({ fls: ['y'] })],
      { x: clear, y: clear, z: hidden },
    ],
    [
      'a pooled exclusion voids the inclusions',
      [pooled({ fls: ['~x'] }), pooled({ fls: ['x'] })],
      { x: hidden, z: clear },
    ],
    [
      'any pooled mask holds',
      [pooled({ masks: [masked('x')] }), pooled({ fls: ['x', 'y'] })],
      { x: hash, y: clear, z: hidden },
    ],
    [
      'a pooled entry may lift each rule apart',
      [pooled({ fls: ['~x'], masks: [masked('y')] }), pooled({ masks: [masked('z')], liftsNothing: false })],
      { x: clear, y: hash, z: hash },
    ],
    [
      'what lifts nothing lifts no other format',
      [entry({ fls: ['~x'], masks: [masked('y')] }), pooled()],
      { x: hidden, y: hash, z: clear },
    ],
    ['role masks all apply', [maskingRole('one', entry()), maskingRole('two')], { x: 'two(one(v))' }],
    [
      'an open grant of a role without masks lifts them',
      [maskingRole('hash', entry()), entry()],
      { x: clear },
    ],
    [
      'a filtered grant does not',
      [maskingRole('hash', entry()), entry({ filter: tagged('t') })],
      { x: hash },
    ],
    ['nor does one that hides fields', [maskingRole('hash', entry()), hiding('~x')], { x: hash }],
  ];
  for (const [promise, roles, expected] of cases) {
    it(promise, () => {
      const fields = fieldsOf(roles);
      const verdicts = Object.keys(expected).map((path) => [path, verdictOf(fields, path)]);
      expect(Object.fromEntries(verdicts)).to.deep.equal(expected);
    });
  }

  it('has no rules at all once an entry lifts them', () => {
    expect(fieldsOf([entry({ fls: ['x'], masks: [masked('x')] }), entry()])).to.equal(undefined);
  });

  it('knows which subtrees can be copied or dropped whole', () => {
    const fields = fieldsOf([
      entry({ fls: ['user', 'log*', '~user.pay', '~secret*'], masks: [masked('log.ip')] }),
    ]);
    const paths = ['user', 'user.name', 'user.pay', 'log', 'log.ip', 'logins', 'secrets', 'other'];
    expect(paths.filter((path) => !fields.isUniformBelow(path))).to.deep.equal(['user', 'log']);
  });

  it('knows which fields an inclusion spells out', () => {
    const fields = fieldsOf([hiding('a', 'b*', '~c')]);
    expect(['a', 'a.x', 'b1', 'b*', 'c', '~c'].filter(fields.namesExactly)).to.deep.equal(['a']);
  });

  describe('on random rules', () => {
    const pathOf = (segments) =>
      fc.array(fc.constantFrom(...segments), { minLength: 1, maxLength: 3 }).map((parts) => parts.join('.'));
    const rulesOf = (pattern) =>
      fc.record({
        fls: fc.array(
          fc.tuple(fc.constantFrom('', '~'), pattern).map((parts) => parts.join('')),
          { maxLength: 3 },
        ),
        masks: fc.array(
          pattern.map((field) => masked(field)),
          { maxLength: 2 },
        ),
      });
    const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
    const PATTERNS = ['a', 'b', 'ab', 'a*', '*b', '*', '?'];

    it('agrees with the definition', () => {
      const covers = (pattern, path) => {
        const source = pattern.replaceAll('.', '\\.').replaceAll('?', '.').replaceAll('*', '.*');
        return new RegExp(`^${source}(\\..*)?$`).test(path);
      };
      const shows = ({ fls }, path) =>
        fls.reduce(
          (shown, pattern) => (covers(pattern.replace('~', ''), path) ? pattern[0] !== '~' : shown),
          fls.every((pattern) => pattern[0] === '~'),
        );
      const property = fc.property(
        some(rulesOf(pathOf(PATTERNS))),
        some(pathOf(['a', 'b', 'ab'])),
        (entries, paths) => {
          const fields = fieldsOf(entries.map(entry));
          for (const path of paths) {
            const showing = entries.filter((rules) => shows(rules, path));
            const isMasked = showing.every(({ masks }) => masks.some(({ field }) => covers(field, path)));
            expect(verdictOf(fields, path)).to.equal(showing.length === 0 ? hidden : isMasked ? hash : clear);
          }
        },
      );
      fc.assert(property, { seed: 2, numRuns: amount(600) });
    });

    it('never calls a subtree uniform when it is not, also for a limited view', () => {
      const pattern = pathOf([...PATTERNS, 'keyword', '*key*']);
      const role = fc
        .tuple(
          rulesOf(pattern),
          fc.constantFrom('union', 'pooled'),
          fc.boolean(),
          fc.option(pattern, { freq: 2 }),
        )
        .map(([rules, merge, liftsNothing, field]) => ({
          grants: entry({ ...rules, merge, liftsNothing }),
          masks: field ? [masked(field, 'role')] : [],
        }));
      const STEPS = ['a', 'b', 'ab', 'keyword'];
      const below = (path) => STEPS.map((step) => `${path}.${step}`);
      const property = fc.property(some(role), role, (roles, other) => {
        for (const view of [viewOf(roles), viewOf(roles).limitedBy(viewOf([other]))]) {
          const { fields } = view.shareOf(SEARCH, named('a'));
          for (const path of [...STEPS, ...STEPS.flatMap(below)].filter((path) =>
            fields?.isUniformBelow(path),
          )) {
            const deeper = [...below(path), ...below(path).flatMap(below)];
            expect(
              deeper.filter((other) => fields.verdict(other) !== fields.verdict(path)),
              path,
            ).to.deep.equal([]);
          }
        }
      });
      fc.assert(property, { seed: 3, numRuns: amount(300) });
    });
  });
});
