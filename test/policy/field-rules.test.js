import { expect } from 'chai';
import { compileFieldPattern } from '../../src/policy/field-pattern.ts';
import { masked } from '../rewrite/support.js';
import { named, scope, SEARCH, viewOf } from './support.js';

const entry = (rules) => [scope('*', rules)];
const hiding = (...fls) => entry({ fls });
const masking = (...fields) => entry({ masks: fields.map((field) => masked(field)) });
const liftingNothing = (rules) => entry({ liftsNothing: true, ...rules });

/** With `limits`, those of a view that is limited by one with these roles. */
function fieldsOf(roles, limits) {
  const view = limits ? viewOf(roles).limitedBy(viewOf(limits)) : viewOf(roles);
  return view.shareOf(SEARCH, named('a')).fields;
}

describe('a field pattern', () => {
  /** The pattern, then the paths for which it holds and those for which it does not. */
  const tables = {
    covers: [
      ['pay', ['pay', 'pay.iban', 'pay.a.b'], ['payload', 'x.pay']],
      ['*key*', ['api_key', 'name.keyword'], ['name']],
      ['*pay', ['.pay.iban'], []],
      ['/(a*)*/', ['anything'], []],
    ],
    coversField: [
      ['*key*', ['api_key', 'api_key.keyword', 'name.key'], ['name.keyword']],
      ['name', ['name.keyword'], ['names.keyword']],
      ['name.keyword', ['name.keyword'], ['name', 'other.keyword']],
      ['*.keyword', ['name.keyword'], []],
      ['a.*', ['a.keyword'], []],
      ['a.raw', [], ['a.keyword']],
      ['*d', ['id.keyword'], ['name.keyword']],
      ['/.*\\.keyword/', [], ['name.keyword']],
    ],
    mayCoverInAnyCase: [
      ['labels.Secret', ['labels.secret', 'labels.SECRET.a'], ['labels.open']],
      ['/x/', ['labels.open'], []],
    ],
    reachesBelow: [
      ['home.street', ['home'], ['hom', 'homes', 'other']],
      ['home', [], ['homes', 'other']],
      ['home.s*t.no', ['home', 'home.side'], ['home.city', 'other']],
      ['ho*.street', ['home', 'ho'], ['h', 'other']],
      ['*secret', ['home'], []],
      ['/x/', ['home'], []],
    ],
  };
  for (const [test, rows] of Object.entries(tables)) {
    for (const [text, yes, no] of rows) {
      it(`${text}: ${test} holds for [${yes}] and not for [${no}]`, () => {
        expect([...yes, ...no].filter(compileFieldPattern(text)[test])).to.eql(yes);
      });
    }
  }
});

describe('the verdict on a field', () => {
  const cases = [
    ['a regex that Java may read otherwise hides all', [hiding('~/(a*)*/')], 'x', 'hidden'],
    ['such a regex shows nothing', [hiding('/(x*)*/')], 'x', 'hidden'],
    ['a wildcard does not show a multi-field by its suffix', [hiding('*key*')], 'name.keyword', 'hidden'],
    [
      'an entry that lifts nothing shows no field that another hides',
      [hiding('x'), liftingNothing({ masks: [masked('y')] })],
      'y',
      'hidden',
    ],
    [
      'a mask holds when only an entry that lifts nothing has a say',
      [liftingNothing({ fls: ['x'] }), liftingNothing({ masks: [masked('x')] })],
      'x',
      'hash',
    ],
    [
      'of the masks of two entries, one applies',
      [entry({ masks: [masked('x', { key: 'one' })] }), entry({ masks: [masked('x', { key: 'two' })] })],
      'x',
      'one',
    ],
  ];
  for (const [promise, roles, path, expected] of cases) {
    it(promise, () => {
      const verdict = fieldsOf(roles).verdict(path);
      expect(verdict.key ?? verdict).to.equal(expected);
    });
  }

  describe('under several masks in turn', () => {
    const maskOf = (...masks) =>
      fieldsOf([{ grants: entry(), masks: masks.map((mask) => masked('x', mask)) }]).verdict('x');
    const [hash, digits, letters] = [
      { key: 'hash' },
      { key: 'digits', isWhole: false, textOnly: true },
      { key: 'letters', isWhole: false, textOnly: true },
    ];

    it('is whole if one of them is, and spares numbers only if all do', () => {
      expect(maskOf(digits, hash)).to.include({ key: 'digits, then hash', isWhole: true, textOnly: false });
      expect(maskOf(digits, letters)).to.include({ isWhole: false, textOnly: true });
    });

    it('applies a repeated one once, and keeps its quick form', () => {
      const toJson = () => Buffer.from('""');
      const mask = maskOf({ toJson }, { toJson });
      expect([mask.apply('v'), mask.toJson]).to.eql(['hash(v)', toJson]);
    });
  });
});

describe('all below an object has its verdict', () => {
  const cases = [
    ['when a later pattern overrides those below it', [hiding('~home.street', 'home')], true],
    ['when a later pattern says the same', [hiding('~home', '~home.street')], true],
    [
      'when it is hidden, whatever is masked in it',
      [entry({ fls: ['~home'], masks: [masked('home.x')] })],
      true,
    ],
    ['when one entry shows all of it', [hiding('~home.street'), hiding('~pay')], true],
    [
      'when an entry without a list masks elsewhere',
      [hiding('home'), liftingNothing({ masks: [masked('x')] })],
      true,
    ],
    ['not when a wildcard may hide a part', [hiding('~*street')], false],
    ['not when one entry shows a part', [hiding('name'), hiding('home.city')], false],
    ['not when the other entry hides all of it', [hiding('~home.street'), hiding('~home')], false],
    ['not when the other entry masks all of it', [hiding('~home.street'), masking('home')], false],
    ['not when a role masks a part', [{ grants: entry(), masks: [masked('home.street')] }], false],
    [
      'not when the other entry lifts nothing',
      [hiding('~home.street'), liftingNothing({ masks: [masked('x')] })],
      false,
    ],
  ];
  for (const [when, roles, expected] of cases) {
    it(when, () => expect(fieldsOf(roles).isUniformBelow('home')).to.equal(expected));
  }

  const limited = [
    ['when both views show all of it', '~pay', '~name', true],
    ['when one view hides all of it', '~home.street', '~home', true],
    ['not when one view hides a part', '~pay', '~home.street', false],
    ['not when both views hide a part', '~home.city', '~home.street', false],
    ['not when one view shows only a part', 'home.city', '~pay', false],
  ];
  for (const [when, first, second, expected] of limited) {
    it(when, () =>
      expect(fieldsOf([hiding(first)], [hiding(second)]).isUniformBelow('home')).to.equal(expected),
    );
  }
});

describe('the patterns of field rules', () => {
  const cases = [
    ['of exclusions', [[hiding('~pay', '!id')]], ['pay', 'id'], [], true],
    ['of an allow-list', [[hiding('a*', '~a1')]], ['a1'], ['a*'], false],
    ['of masks', [[masking('card'), { masks: [masked('ip'), masked('card')] }]], ['card', 'ip'], [], true],
    ['of two views with exclusions', [[hiding('~pay')], [masking('card')]], ['pay', 'card'], [], true],
    ['of two views with one allow-list', [[hiding('~pay')], [hiding('name')]], ['pay'], ['name'], false],
    ['of two views with equal rules', [[hiding('a*', '~a1')], [hiding('a*', '~a1')]], ['a1'], ['a*'], false],
  ];
  for (const [whose, views, restrictions, inclusions, showsRest] of cases) {
    it(`are those ${whose}`, () => {
      const fields = fieldsOf(...views);
      expect(fields.restrictions.map(({ text }) => text)).to.eql(restrictions);
      expect(fields).to.deep.include({ inclusions, showsRest });
    });
  }

  it('spell out a field for two views only if both do', () => {
    const fields = fieldsOf([hiding('a', 'b')], [hiding('b', 'c')]);
    expect([...'abc'].filter(fields.namesExactly)).to.eql(['b']);
  });

  it('tell apart the rules of views with different limits', () => {
    const [first, second] = ['~b', '~c'].map((limit) => fieldsOf([hiding('~a')], [hiding(limit)]));
    expect(first.key).not.to.equal(second.key);
  });

  it('give the same rules in whatever order they are pooled', () => {
    const pooled = (...fls) => fls.map((text) => entry({ merge: 'pooled', fls: [text] }));
    expect(fieldsOf(pooled('~a', '~b')).key).to.equal(fieldsOf(pooled('~b', '~a')).key);
  });
});
