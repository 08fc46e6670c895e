import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { copiedFields } from '../../../src/rewrite/write/copy.ts';
import { fieldsOf, json, masked, plain } from '../support.js';

const keyword = { type: 'keyword' };
const long = { type: 'long' };
const home = { properties: { street: keyword, city: keyword } };
const FLAT = { name: keyword, pay: long };
const STAFF = { ...FLAT, home };

const staff = (...fls) => ({ properties: STAFF, fls });
const withMore = (more, ...fls) => ({ properties: { ...FLAT, ...more }, fls });
const unlisted = (dynamic) => ({ mappings: { dynamic, properties: FLAT }, fls: ['~pay'] });
const maskedPay = { properties: FLAT, masks: [masked('pay')] };

/** The `_source` that is sent, for one index or several. */
function copied(indices, asked) {
  const views = [indices].flat().map((index) => fieldsOf(index));
  return plain(copiedFields(asked === undefined ? undefined : json(asked), views));
}

describe('the fields that a reindex copies', () => {
  describe('are given by those to leave out', () => {
    const EMBEDDINGS = ['_inference_fields', '_inference_fields.*'];
    const PAY = ['pay', 'pay.*', ...EMBEDDINGS];
    const cases = [
      ['a hidden field, with all below it', staff('~pay'), undefined, PAY],
      ['the same when the whole source is asked for', staff('~pay'), true, PAY],
      ['the same in a strict mapping', unlisted('strict'), undefined, PAY],
      ['a hidden object', staff('~home'), undefined, ['home', 'home.*', ...EMBEDDINGS]],
      ['a hidden field that is not mapped', staff('~old'), undefined, ['old', 'old.*', ...EMBEDDINGS]],
      ['a wildcard', withMore({}, '~p*'), undefined, ['p*', 'p*.*', ...EMBEDDINGS]],
      ["the user's own exclusions", staff('~pay'), { excludes: ['name'] }, ['name', ...PAY]],
      ['the same in the older spelling', staff('~pay'), { exclude: 'name' }, ['name', ...PAY]],
      ['a masked field that the user leaves out', maskedPay, { excludes: ['pay'] }, ['pay', ...PAY]],
      ['what several indices hide alike', [staff('~pay'), withMore({}, '~pay')], undefined, PAY],
    ];
    for (const [what, indices, asked, excludes] of cases) {
      it(what, () => expect(copied(indices, asked)).to.eql({ includes: [], excludes }));
    }

    it('beside the patterns that the user asks for', () => {
      const includes = ['name', 'p*'];
      expect(copied(staff('~pay'), includes)).to.eql({ includes, excludes: PAY });
    });

    it('also when those to copy are listed, for the sake of older documents', () => {
      expect(copied(staff('~pay'), ['name'])).to.eql({ includes: ['name'], excludes: PAY });
    });

    it('but never by a rule that would take a clear field too, or that the engine cannot read', () => {
      for (const fls of [['name', '~home', 'home.city'], ['~/p.y/'], ['~p?y']])
        expect(copied(staff(...fls)).excludes, fls.join()).to.eql(EMBEDDINGS);
    });
  });

  describe('are listed', () => {
    const derived = {
      mappings: {
        properties: {
          name: { type: 'text', fields: { raw: keyword } },
          nick: { type: 'alias', path: 'name' },
        },
        runtime: { shout: { ...keyword, script: 'emit("x")' } },
      },
      fls: ['~/pay/'],
    };
    const lenient = { ignore_malformed: true };
    const cases = [
      ['when they are named, without the hidden ones', staff('~pay'), ['name', 'pay'], ['name']],
      ['when one is named as text', staff('~pay'), 'home', ['home']],
      ['when they are named in an object', staff('~pay'), { includes: ['name'] }, ['name']],
      ['when they are named in the older spelling', staff('~pay'), { include: 'name' }, ['name']],
      ['when they are named, though not mapped', staff('~pay'), ['nick'], ['nick']],
      ['when they are named in a mapping that skips keys', unlisted(false), ['name', 'x'], ['name', 'x']],
      ['when a masked field is not among them', maskedPay, ['name'], ['name']],
      ['for an allow-list, an object by its name alone', staff('name', 'home'), undefined, ['name', 'home']],
      ['for an allow-list, with its unmapped names', staff('n*', 'tag'), undefined, ['name', 'tag']],
      [
        'for an allow-list that leaves out nothing mapped',
        withMore({}, 'name', 'pay'),
        true,
        ['name', 'pay'],
      ],
      ['for an allow-list with an exception', staff('~home', 'home.city'), undefined, ['home.city']],
      ['for an allow-list, without what it takes back', staff('name', 'x', '~x*'), undefined, ['name']],
      ['for a regex', withMore({}, '~/p.y/'), undefined, ['name']],
      ['for a regex that hides nothing mapped', withMore({}, '~/old/'), undefined, ['name', 'pay']],
      ['for a hidden part of an object', staff('~home.street'), undefined, ['name', 'pay', 'home.city']],
      ['for the same within a pattern', staff('~home.street'), ['h*'], ['home.city']],
      ['for the same when the object is named', staff('~home.street'), ['home'], ['home.city']],
      ['without those that the user leaves out', staff('name', 'home'), { excludes: ['h*'] }, ['name']],
      ['without those that are no part of the source', derived, undefined, ['name']],
      [
        'when one of the indices has an allow-list',
        [withMore({}, '~old'), withMore({}, 'name', 'pay')],
        undefined,
        ['name', 'pay'],
      ],
      [
        'with the children of an object that only one index maps',
        [staff('~home.street'), withMore({}, '~home.street')],
        ['home'],
        ['home.city'],
      ],
      [
        'with a keyword that ignores malformed values, since it takes no object',
        withMore({ tag: { ...keyword, ...lenient } }, '~/.*secret/'),
        ['tag'],
        ['tag'],
      ],
      [
        'without a hidden flat object, whatever the pattern',
        withMore({ labels: { type: 'flattened' } }, 'name'),
        ['name', 'labels.a*'],
        ['name'],
      ],
      [
        'when no pattern leads into a flat object',
        withMore({ labels: { type: 'flattened' } }, 'name', 'labels'),
        ['n*', 'labels_*', 'labels.a'],
        ['name', 'labels.a'],
      ],
    ];
    for (const [when, indices, asked, includes] of cases) {
      it(when, () => expect(copied(indices, asked).includes).to.eql(includes));
    }

    it('as a name that no document has when none is clear, since an empty list would copy all', () => {
      expect(copied(staff('~pay'), ['pay']).includes).to.eql(['searchwarden_absent__']);
    });
  });

  describe('cannot include', () => {
    const labels = (definition, ...fls) => withMore({ labels: definition }, ...fls);
    const flattened = { type: 'flattened' };
    const part = (path) => `[${path}], which you see only in part`;
    const BY_PATTERN = 'a part of [labels] by a pattern';
    const cases = [
      ['a masked field', maskedPay, undefined, part('pay')],
      ['a masked field that is named', maskedPay, ['pay'], part('pay')],
      ['a masked field that is named and not mapped', { ...staff(), masks: [masked('x')] }, ['x'], part('x')],
      ['a field that only one index hides', [staff('~pay'), staff('~name')], ['pay'], part('pay')],
      ['keys that the mapping skips', unlisted(false), undefined, 'fields that are not mapped'],
      ['the same by a pattern', unlisted('false'), ['name', 'x*'], 'fields that are not mapped'],
      ['the same unless templates map them', unlisted('false_allow_templates'), true, 'are not mapped'],
      ['the same by a name with a backslash', unlisted(false), ['a\\b'], 'fields that are not mapped'],
      ['the same in one index of two', [staff('~pay'), unlisted(false)], true, 'fields that are not mapped'],
      ['a flat object with a hidden key', labels(flattened, '~labels.secret'), undefined, part('labels')],
      [
        'a flat object of which some keys are listed',
        labels(flattened, 'name', 'labels.a*'),
        undefined,
        part('labels'),
      ],
      ['a flat object that may have one', labels(flattened, '~*secret'), undefined, part('labels')],
      ['an object that skips keys', labels({ ...home, dynamic: false }, '~*secret'), true, part('labels')],
      ['an object that maps no keys', labels({ type: 'object' }, '~*secret'), undefined, part('labels')],
      [
        'an object that skips keys in one index of two',
        [labels(home, '~*secret'), labels({ ...home, dynamic: false }, '~*secret')],
        undefined,
        part('labels'),
      ],
      ['an unmapped name with a hidden part', staff('~old.secret'), ['old'], part('old')],
      ['a value with a rule below it', staff('~name.secret'), undefined, part('name')],
      ['a point with a hidden part', labels({ type: 'geo_point' }, '~*lat'), undefined, part('labels')],
      [
        'a number that ignores malformed values, and so may be an object',
        labels({ ...long, ignore_malformed: true }, '~*secret'),
        undefined,
        part('labels'),
      ],
      [
        'the same by a setting of the index',
        { ...withMore({}, '~*secret'), settings: { mapping: { ignore_malformed: 'true' } } },
        undefined,
        part('pay'),
      ],
      ['a name that the engine would read as a pattern', withMore({ 'a*': long }, 'a*'), true, part('a*')],
      ['keys of a flat object by a pattern', labels(flattened, 'labels'), ['n*', 'labels.a*'], BY_PATTERN],
      ['the same by a pattern that starts above it', labels(flattened, 'labels'), ['l*.a'], BY_PATTERN],
      [
        'the same in one index of two',
        [labels(flattened, 'labels'), withMore({}, 'labels')],
        ['labels.a*'],
        BY_PATTERN,
      ],
    ];
    for (const [what, indices, asked, reason] of cases) {
      it(what, () => {
        expect(() => copied(indices, asked))
          .to.throw(Refusal, reason)
          .with.property('status', 403);
      });
    }
  });

  it('cannot be none, as in the engine', () => {
    expect(() => copied(staff('~pay'), false))
      .to.throw(Refusal, '_source:false is not supported')
      .with.property('status', 400);
  });
});
