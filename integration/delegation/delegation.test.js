import { expect } from 'chai';
import { CompactSign } from 'jose';
import { basic, bearer, hashOf } from '../../test/identity/support.js';
import { idsIn } from '../management/support.js';
import { API, FILTER, SIGNING_KEY, SPLUNK, startWorld } from './world.js';
import { anyEngine, needsTool, PASSWORD, uniquePrefix } from '../support/index.ts';

const KEYS = '/_security/api_key';

anyEngine('delegation', (engine) => {
  const [slapd, openssl] = ['slapd', 'openssl'].map(needsTool);
  const prefix = uniquePrefix('lent');
  let world, root, as;
  before(async () => {
    world = await startWorld(engine, prefix, { slapd, openssl, checkout: process.env.DELEGATION_CHECKOUT });
    ({ root } = world);
    as = world.sidecar.as;
  });
  afterEach(() => world?.reset());
  after(() => world?.stop());

  const role = (name, settings) => ['PUT', `${SPLUNK}/roles/${name}`, settings];
  const user = (name, ...roles) => ['PUT', `${SPLUNK}/users/${name}`, { password: PASSWORD, roles }];
  const storedUser = (name, ...roles) => [
    'PUT',
    `${API}/internalusers/${name}`,
    { hash: hashOf(PASSWORD), search_guard_roles: roles },
  ];
  const mapping = (name, body) => ['PUT', `${API}/rolesmapping/${name}`, body];
  const remove = (path) => ['DELETE', `${SPLUNK}/${path}`];
  const narrowed = (filter) =>
    role('one', { search: 'enabled', srchIndexesAllowed: 'web', srchFilter: `${FILTER} ${filter}` });
  const team = (...ids) => [
    'POST',
    '/api/v2/roles',
    {
      data: {
        attributes: { name: 'team' },
        relationships: { permissions: { data: ids.map((id) => ({ id })) } },
      },
    },
  ];
  const permit = (name, scope) => ['POST', `/api/v1/role/team/permission/logs_${name}`, { scope }];
  const readWeb = permit('read_index_data', { indexes: ['web'] });
  const crew = mapping('one', { backend_roles: ['crew'] });
  const noWeb = role('one', { srchIndexesDisallowed: 'web' });

  // What is asked, by whom, after what the administrator has stored, and the words of the refusal.
  const refusals = [
    ["a stored role's name", 'lead', [['PUT', `${API}/roles/ops`, {}]], role('ops', {}), 'there is a role'],
    ['the name of a role that OpenSearch will bring', 'lead', [], role('all_access', {}), 'there is a role'],
    ['a wider predefined role', 'lead', [], user('ann', 'user'), 'the user [ann] would gain'],
    [
      'their role without its filter',
      'lead',
      [],
      role('one', { search: 'enabled', srchIndexesAllowed: 'web' }),
      'your filter',
    ],
    ['a name that the directory has in a group', 'lead', [], user('ada'), 'the user [ada] would gain'],
    ["an index's name", 'lead', [], user(`${prefix}hr`), 'where you do not have it'],
    ['the name of a log index to come', 'lead', [], user(`${prefix}next`), 'where you do not have it'],
    ['a name that may impersonate', 'lead', [], user('deputy', 'desk'), 'may impersonate'],
    [
      'the password of someone who reads more',
      'lead',
      [storedUser('ann', 'staff')],
      user('ann', 'desk'),
      'you, as the user [ann],',
    ],
    ['their role without their masks', 'masked', [], user('ann', 'desk'), 'hide or mask'],
    ['their role without their deny', 'chief', [], user('ann', 'user'), 'where you do not have it'],
    [
      'an end to the role that binds them',
      'lead',
      [noWeb, mapping('one', { users: ['lead'] })],
      remove('roles/one'),
      'you would gain',
    ],
    [
      "an end to a user's deny",
      'lead',
      [role('one', { srchIndexesDisallowed: 'hr' }), storedUser('ann', 'one', 'staff')],
      remove('roles/one'),
      'a user would gain',
    ],
    [
      "a filter that acts on a user's other role",
      'lead',
      [narrowed('a=1'), storedUser('ann', 'one', 'staff')],
      narrowed('a=2'),
      'a user would gain',
    ],
    [
      "a filter that acts on a group's role",
      'lead',
      [narrowed('a=1'), crew],
      narrowed('a=2'),
      'by a mapping would gain',
    ],
    ['an index without their restriction query', 'cart', [team('logs_read_data')], readWeb, 'would gain'],
    [
      'exclusion filters that their query keeps from them',
      'cart',
      [team()],
      permit('write_exclusion_filters', { indexes: ['web'] }),
      'would gain',
    ],
    [
      'a pipeline that their query keeps from them',
      'cart',
      [team()],
      permit('write_processors', { pipelines: ['p'] }),
      'would gain',
    ],
  ];
  for (const [what, by, stored, request, words] of refusals) {
    it(`refuses ${what}`, async () => {
      for (const each of stored) await root.must(...each);
      const { status, text } = await as(by).request(...request);
      expect([status, text.includes(words)], text).to.deep.equal([
        words.startsWith('there') ? 409 : 403,
        true,
      ]);
    });
  }

  it('lets a delegate define, assign, edit and delete within their own rights', async () => {
    const seen = async () => idsIn(await as('ann').get(`/${prefix}*/_search`));
    for (const request of [narrowed('service=bank'), user('ann', 'one')]) await as('lead').must(...request);
    expect(await seen()).to.deep.equal(['bank']);
    await as('lead').must(...narrowed('service=cart'));
    expect(await seen()).to.deep.equal(['cart', 'week', 'year']);
    await as('lead').must(...user('ann', 'desk', 'one'));
    expect(await seen()).to.deep.equal(['bank', 'cart', 'week', 'year']);
    for (const path of ['roles/one', 'users/ann']) await as('lead').must(...remove(path));
  });

  it("lets a delegate add an index of their own to a group's role", async () => {
    for (const request of [team('logs_read_data'), mapping('team', { backend_roles: ['crew'] })])
      await root.must(...request);
    await as('indexer').must(...readWeb);
    const reply = await world.sidecar.get(`/${prefix}*/_count`, undefined, {
      'x-user': 'gus',
      'x-groups': 'crew',
    });
    expect(reply.json.count).to.equal(5);
  });

  const editor = [
    'PUT',
    `${API}/roles/editor`,
    {
      index_permissions: [
        {
          index_patterns: [`${prefix}web`],
          allowed_actions: ['SGS_WRITE'],
          dls: '{"term": {"host": "web1"}}',
        },
      ],
    },
  ];
  for (const [what, held, request] of [
    ['a pipeline', 'piper', permit('write_processors', { pipelines: ['p'] })],
    ['exclusion filters', 'indexer', permit('write_exclusion_filters', { indexes: ['web'] })],
  ]) {
    it(`refuses ${what} that a filter on their writes keeps from them`, async () => {
      for (const each of [editor, team(), storedUser('ann', held, 'editor'), storedUser('bo', held)])
        await root.must(...each);
      const { status, text } = await as('ann').request(...request);
      expect([status, text.includes('would gain')], text).to.deep.equal([403, true]);
      await as('bo').must(...request);
    });
  }

  it('lets someone with a filter on their writes hand out reading, and other indices', async () => {
    for (const each of [editor, team('logs_read_data'), storedUser('ann', 'indexer', 'editor')])
      await root.must(...each);
    await as('ann').must(...readWeb);
    await as('ann').must(...permit('write_exclusion_filters', { indexes: ['cdn'] }));
  });

  it('makes all of the changes that a delegate asks for at once', async () => {
    const names = ['a', 'b', 'c', 'd', 'e'];
    await Promise.all(names.map((name) => as('lead').must(...role(name, { importRoles: 'desk' }))));
    const { roles } = await root.must('GET', `${SPLUNK}/roles`);
    expect(roles.map(({ name }) => name)).to.include.members(names);
  });

  it('does not bind someone who manages roles', async () => {
    await root.must(...storedUser('ann', 'sc_admin'));
    await as('ann').must(...user('ada', 'admin'));
    expect((await as('ada').get(`/${prefix}hr/_count`)).json.count).to.equal(5);
  });

  it("keeps a deleted role's holders from the next role of its name", async () => {
    for (const request of [
      role('one', {}),
      storedUser('ann', 'one', 'desk'),
      mapping('one', { users: ['ann'] }),
    ])
      await root.must(...request);
    await root.must(...remove('roles/one'));
    await root.must('PUT', `${API}/roles/one`, { cluster_permissions: ['*'] });
    expect((await as('ann').get('/_searchguard/authinfo')).json.sg_roles).to.have.members([
      'desk',
      'keys',
      'SGS_OWN_INDEX',
    ]);
  });

  it('shares a snapshot for someone whose token has a 64-bit claim', async () => {
    const claims = Buffer.from(
      '{"sub": "jo", "groups": ["staff"], "exp": 4102444800, "uid": 1152921504606846977}',
    );
    const token = await new CompactSign(claims).setProtectedHeader({ alg: 'HS256' }).sign(SIGNING_KEY);
    const path = '/_searchwarden/logs/snapshots';
    const { status, json } = await world.sidecar.post(
      path,
      { name: 's', index: `${prefix}hr` },
      bearer(token),
    );
    expect(status).to.equal(201);
    expect((await root.must('POST', `${path}/${json.id}/search`, {})).total).to.equal(4);
  });

  it('keeps a subtracted name from an impersonator', async () => {
    const statusAs = async (name) =>
      (await as('helpdesk').get('/_searchguard/authinfo', undefined, { sg_impersonate_as: name })).status;
    expect([await statusAs('lead'), await statusAs('root')]).to.deep.equal([200, 403]);
  });

  it('grants no key to an impersonator or to a key', async () => {
    await root.must(...storedUser('ann', 'SGS_KIBANA_SERVER'));
    const body = { grant_type: 'password', username: 'helpdesk', password: PASSWORD, api_key: { name: 'k' } };
    const { encoded } = await root.must('POST', KEYS, { name: 'k' });
    const callers = [
      basic('ann', PASSWORD),
      { ...basic('helpdesk', PASSWORD), sg_impersonate_as: 'ann' },
      { authorization: `ApiKey ${encoded}` },
    ];
    const replies = await Promise.all(
      callers.map((headers) => world.sidecar.post(`${KEYS}/grant`, body, headers)),
    );
    expect(replies.map(({ status }) => status)).to.deep.equal([200, 403, 403]);
  });
});
