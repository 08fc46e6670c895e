import { expect } from 'chai';
import { startSidecar, usersFile } from '../support/index.ts';

const RULES = {
  top: ['~secret'],
  listed: ['note', 'none', 'empty', 'box', 'box2'],
  others: ['~sec*', '~absent.secret'],
  deep: ['~secret', '~box2.secret'],
};
const VISIBLE = { note: 'kept', none: null, empty: [], box: { a: 1, none: null, empty: {} }, box2: { a: 1 } };
const REFUSED = 403;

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
    it(`copies for ${RULES[user]} from ${JSON.stringify({ mappings, _source })}`, async () => {
      const [index, copy] = [await world.index({ mappings }), world.name('copy')];
      await engine.must('PUT', `/${index}/_doc/1?refresh`, { ...VISIBLE, secret: { a: 1 }, 'secret.b': 1 });
      const reply = await sidecar
        .as(user)
        .post('/_reindex', { source: { index, _source }, dest: { index: copy } });
      expect(reply.status === 200 ? await world.stored(copy, 1) : reply.status).to.eql(expected);
    });
  }
}
