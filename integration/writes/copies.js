import { expect } from 'chai';
import { onlyOn, startSidecar, usersFile } from '../support/index.ts';

const RULES = {
  top: ['~secret'],
  listed: ['absent', 'note', 'none', 'empty', 'box', 'box2'],
  others: ['~sec*', '~absent.secret'],
  suffix: ['~*secret'],
  deep: ['~secret', '~box2.secret'],
};
const VISIBLE = { note: 'kept', none: null, empty: [], box: { a: 1, none: null, empty: {} }, box2: { a: 1 } };
const REFUSED = 403;

/** Elasticsearch lacks the first two, and rejects an object in a malformed value. */
const productOf = (definition) =>
  /false_allow_templates|flat_object|ignore_malformed/.test(JSON.stringify(definition))
    ? 'opensearch'
    : undefined;

/** A reindex under field rules copies all that is visible, or nothing. These need the reindex module. */
export function copies(engine, world) {
  let sidecar;
  before(async () => {
    const role = (fls) => ({
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS'],
      index_permissions: [
        {
          index_patterns: [`${world.prefix}in-*`],
          allowed_actions: ['SGS_READ'],
          fls,
          masked_fields: ['absent'],
        },
        { index_patterns: [`${world.prefix}copy-*`], allowed_actions: ['SGS_CRUD', 'SGS_CREATE_INDEX'] },
      ],
    });
    const each = (make) => Object.fromEntries(Object.keys(RULES).map((name) => [name, make(name)]));
    const files = {
      'sg_roles.yml': each((name) => role(RULES[name])),
      'sg_internal_users.yml': usersFile(each((name) => [name])),
    };
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(() => sidecar?.stop());

  async function copy(user, index, _source) {
    const dest = { index: world.name('copy') };
    const { status } = await sidecar.as(user).post('/_reindex', { source: { index, _source }, dest });
    return status === 200 ? world.stored(dest.index, 1) : status;
  }

  const unmapped = (name, definition) => ({ properties: { [name]: definition } });
  for (const [user, mappings, _source, expected = VISIBLE] of [
    ['top', {}],
    ['listed', {}],
    ['others', {}],
    ['top', {}, { excludes: ['box*'] }, { note: 'kept', none: null, empty: [] }],
    ['deep', {}, ['note', 'none', 'box'], { note: 'kept', none: null, box: VISIBLE.box }],
    ['top', unmapped('box', { dynamic: false, properties: { a: { type: 'long' } } })],
    ['top', { enabled: false }, undefined, REFUSED],
    ['top', { dynamic: 'false_allow_templates' }, undefined, REFUSED],
    ['top', { dynamic: false }, ['no*'], REFUSED],
    ['top', { dynamic: false }, ['note', 'secret'], { note: 'kept' }],
    [
      'deep',
      unmapped('box2', { dynamic: 'false_allow_templates', properties: { b: { type: 'long' } } }),
      undefined,
      REFUSED,
    ],
    ['deep', unmapped('box2', { enabled: false }), undefined, REFUSED],
  ]) {
    onlyOn(engine, productOf(mappings), () => {
      it(`copies for ${RULES[user]} from ${JSON.stringify({ mappings, _source })}`, async () => {
        const index = await world.index({ mappings });
        await engine.must('PUT', `/${index}/_doc/1?refresh`, { ...VISIBLE, secret: { a: 1 }, 'secret.b': 1 });
        expect(await copy(user, index, _source)).to.eql(expected);
      });
    });
  }

  const number = { type: 'integer', ignore_malformed: true };
  const inside = { secret: 'S' };
  for (const [what, user, body, source, _source, expected = REFUSED] of [
    ['an object in a number', 'suffix', { mappings: unmapped('n', number) }, { n: inside }],
    [
      'the same by a setting of the index',
      'suffix',
      { mappings: unmapped('n', { type: 'date' }), settings: { 'mapping.ignore_malformed': true } },
      { n: inside },
    ],
    ['a key that ends in a dot', 'deep', { mappings: {} }, { 'box2.': inside }, ['box2.*'], {}],
    [
      'a part of a flat object',
      'suffix',
      { mappings: unmapped('f', { type: 'flat_object' }) },
      { f: { a: inside } },
      ['f.*'],
    ],
    [
      'a part of an object that is not mapped',
      'suffix',
      { mappings: unmapped('f', { enabled: false }) },
      { f: { a: inside } },
      ['f.*'],
    ],
    [
      'a point',
      'suffix',
      { mappings: unmapped('at', { type: 'geo_point' }) },
      { at: { lat: 1, lon: 2 } },
      undefined,
      { at: { lat: 1, lon: 2 } },
    ],
  ]) {
    onlyOn(engine, productOf(body), () => {
      it(`copies nothing hidden from ${what}`, async () => {
        const index = await world.index(body);
        await engine.must('PUT', `/${index}/_doc/1?refresh`, source);
        expect(await copy(user, index, _source)).to.eql(expected);
      });
    });
  }
}
