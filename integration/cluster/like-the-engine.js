// The same requests go to the bare engine and, on indices of their own, through the sidecar.
import { deflateRawSync } from 'node:zlib';
import { expect } from 'chai';
import { eventually } from '../support/index.ts';

const YAML = { 'content-type': 'application/yaml', accept: 'application/json' };
const actions = (...list) => ['POST /_aliases', { actions: list }];
const add = { add: { index: '§a', alias: '§new' } };
const lookup = { index: '§b', id: '1', path: 'ids' };

/** `§` stands for the start of a name. `§a` has the aliases `§x` and `§y`, and `§b` has none. */
const ALIAS_CASES = {
  'a swap whose pattern matches nothing yet': actions({ remove: { index: '§a', alias: '§n*' } }, add),
  'the same with must_exist': actions({ remove: { index: '§a', alias: '§n*', must_exist: true } }, add),
  'a lone removal that matches nothing': actions({ remove: { index: '§a', alias: '§n*' } }),
  'one that need not exist': actions({ remove: { index: '§a', alias: '§n*', must_exist: false } }),
  'a removal with an exclusion': actions({ remove: { index: '§a', aliases: ['§*', '-§x'] } }),
  'a removal of _all': actions({ remove: { index: '§*', alias: '_all' } }),
  'a list in the path': ['DELETE /§a,§b/_alias/§x,§y'],
  'a filter on _id': actions({ add: { ...add.add, filter: { terms: { _id: ['1'] } } } }),
  'a nested filter on _index': actions({
    add: { ...add.add, filter: { bool: { must_not: [{ term: { _index: { value: 'none' } } }] } } },
  }),
  'a body that names the index': ['PUT /§a/_alias/§new', { index: '§b' }],
};

/** The engine changes nothing for these, though its status may be another. */
const IDLE_ALIAS_CASES = {
  'two aliases in one text': actions({ add: { index: '§a', alias: '§p,§q' } }),
  'two aliases in the path of a PUT': ['PUT /§a/_alias/§p,§q'],
  'two indices in one text': actions({ remove: { index: '§a,§b', alias: '§x' } }),
  'a name with a space': actions({ remove: { index: ' §a', alias: '§x' } }),
  'both index and indices': actions({ add: { ...add.add, indices: ['§b'] } }),
  'a DELETE whose body names another index': ['DELETE /§b/_alias/§x', { index: '§a' }],
  'an index of commas': ['DELETE /,/_alias/§x'],
  'a path of commas': ['DELETE /§a/_alias/,'],
  ...Object.fromEntries(
    [[], '', ',', null, ['']].flatMap((empty) => [
      [`indices: ${JSON.stringify(empty)}`, actions({ remove: { indices: empty, alias: '§x' } })],
      [`aliases: ${JSON.stringify(empty)}`, actions({ remove: { index: '§a', aliases: empty } })],
    ]),
  ),
};

export function likeTheEngine(engine, world) {
  const sides = [];
  const sideOf = (client) => {
    const start = `${world.name('own')}-`;
    const fill = (text) => text.replaceAll('§', start);
    async function send(line, body, headers) {
      const filled =
        body === undefined || Buffer.isBuffer(body) ? body : JSON.parse(fill(JSON.stringify(body)));
      const { status, text, ...rest } = await client.request(...fill(line).split(' '), filled, headers);
      return { ...rest, status, text: text.replaceAll(start, '§') };
    }
    return { start, fill, send };
  };
  const both = (...request) => Promise.all(sides.map(({ send }) => send(...request)));
  /** What the engine itself says of each side. */
  const states = (path) =>
    Promise.all(
      sides.map(async ({ fill, start }) =>
        JSON.parse((await engine.get(fill(path))).text.replaceAll(start, '§')),
      ),
    );
  async function agree(request, statePath, statuses = [200, 201]) {
    const [bare, guarded] = await both(...request);
    expect(bare.status, bare.text).to.be.oneOf(statuses);
    expect(guarded.status, guarded.text).to.equal(bare.status);
    const [expected, found] = await states(statePath);
    expect(found).to.eql(expected);
  }

  before(async () => {
    sides.push(sideOf(engine), sideOf(world.as('owner')));
    await Promise.all(sides.flatMap(({ start }) => ['a', 'b'].map((name) => world.index(start + name))));
  });

  describe('changes aliases', () => {
    beforeEach(async () => {
      for (const { start } of sides) {
        await engine.delete(`/${start}*/_alias/*`);
        const aliases = [`${start}x`, `${start}y`];
        await engine.must('POST', '/_aliases', { actions: [{ add: { index: `${start}a`, aliases } }] });
      }
    });
    for (const [name, request] of Object.entries(ALIAS_CASES))
      it(name, () => agree(request, '/§*/_alias', [200, 404]));
    for (const [name, request] of Object.entries(IDLE_ALIAS_CASES)) {
      it(`not at all for ${name}`, async () => {
        const untouched = await states('/§*/_alias');
        for (const { status, text } of await both(...request)) expect(status, text).to.be.oneOf([400, 404]);
        expect(await states('/§*/_alias')).to.eql(untouched);
      });
    }

    it("but spares others' aliases that a pattern matches", async () => {
      const [, { send, start }] = sides;
      const foreign = world.name('out');
      await engine.must('PUT', `/${start}b/_alias/${foreign}`);
      const { status, text } = await send(...actions({ remove: { index: '§b', alias: '*' } }, add));
      expect([status, text.includes(foreign)]).to.eql([200, false]);
      expect((await engine.head(`/_alias/${foreign}`)).status).to.equal(200);
    });

    it('but takes no lookup on _id', async () => {
      for (const filter of [{ terms: { _id: lookup } }, { more_like_this: { like: [{ _id: '1' }] } }])
        expect((await sides[1].send(...actions({ add: { ...add.add, filter } }))).status).to.equal(403);
    });
  });

  it('reaches an index that was made a moment ago', async () => {
    const { send, start } = sideOf(world.as('owner'));
    for (const round of [1, 2, 3]) {
      const index = await world.index(`${start}fresh${round}`);
      await send('DELETE /§fresh*');
      expect(await world.exists(index)).to.equal(false);
    }
  });

  it('takes an empty mapping', () => agree(['PUT /§a/_mapping', {}], '/§a/_mapping'));

  it('keeps date math through a rollover', async () => {
    const first = `%3C§day-${encodeURIComponent('{now/y{yyyy}}')}-1%3E`;
    await both(`PUT /${first}`, { aliases: { '§day': { is_write_index: true } } });
    await agree(['POST /§day/_rollover'], '/§day/_settings/index.provided_name');
  });

  it('keeps date math in a name that is about to change', async () => {
    const start = world.name('own');
    const typed = `<${start}-{now{mm}}>`;
    const { index } = await world.gets(200, 'owner', `PUT /${encodeURIComponent(typed)}`);
    const found = await engine.must('GET', `/${index}/_settings`);
    expect(found[index].settings.index.provided_name).to.equal(typed);
  });

  it('reads a base URL that ends in a slash, but no empty name as all indices', async () => {
    const bulk = [{ index: { _index: '§a', _id: 'slash' } }, { n: 1 }];
    await agree(['POST //_bulk', bulk], '/§a/_source/slash');
    for (const line of ['DELETE //_all', 'POST //_close', 'PUT //_settings'])
      expect((await sides[1].send(line)).status, line).to.be.oneOf([400, 403]);
  });

  it('takes the last of a repeated parameter', async () => {
    await agree(['PUT /§a/_doc/twice?op_type=wrong&op_type=create', { n: 1 }], '/§a/_source/twice');
    const [, { send, start }] = sides;
    const line = `GET /_search?index=${start}a&index=${await world.index(world.name('out'))}`;
    expect((await send(line)).status).to.be.oneOf([400, 403]);
  });

  it('inflates raw deflate', () =>
    agree(
      ['PUT /§a/_doc/raw', deflateRawSync('{"n":2}'), { 'content-encoding': 'deflate' }],
      '/§a/_source/raw',
    ));

  it('reads YAML', async () => {
    const text = `---
# A comment.
words: [plain text, 'it''s', "a\\tb", 10.0.0.1, "007", 1h]
numbers: {big: 9007199254740993, small: -1.5}
7: true
none: null
day: 2020-01-02
lines: |
  one
  two
`;
    await agree(['PUT /§b/_doc/yaml', text, YAML], '/§b/_source/yaml?filter_path=-x');
    const [, { send, start }] = sides;
    expect((await engine.get(`/${start}b/_source/yaml`)).text).to.include('9007199254740993');
    const foreign = `actions:\n- add: {index: §a, alias: ${world.name('out')}}`;
    expect((await send('POST /_aliases', foreign, YAML)).status).to.equal(403);
  });

  it('echoes X-Opaque-Id on every reply', async () => {
    const [, { start }] = sides;
    const header = { 'x-opaque-id': 'job 7' };
    const replies = await Promise.all([
      ...[`/${start}a/_count`, '/forbidden/_count'].map((path) =>
        world.as('owner').get(path, undefined, header),
      ),
      world.as('owner').head(`/${start}a`, undefined, header),
      world.as('ALL_ACCESS').get(`/${start}a/_count`, undefined, header),
      world.sidecar.get('/', undefined, header),
    ]);
    expect(replies.map(({ status, headers }) => `${status} ${headers['x-opaque-id']}`)).to.eql(
      [200, 403, 200, 200, 401].map((status) => `${status} job 7`),
    );
  });

  it('runs long actions as tasks that only their owner can follow', async () => {
    await both('PUT /§slow', { settings: { number_of_replicas: 0, 'blocks.write': true } });
    const lines = ['§slow/_forcemerge', '§none*/_forcemerge', '§slow/_clone/§copy', '§slow/_open'];
    for (const line of lines) {
      const [bare, { status, text, json }] = await both(`POST /${line}?wait_for_completion=false`);
      expect(status, text).to.equal(bare.status);
      // Elasticsearch runs only a force merge as a task.
      if (status !== 200) continue;
      expect(json.task, line).to.match(/^[\w-]{60,}$/);
      await eventually(async () => (await world.gets(200, 'owner', `GET /_tasks/${json.task}`)).completed);
      await world.gets(403, 'keeper', `GET /_tasks/${json.task}`);
    }
    expect(await world.exists(`${sides[1].start}copy`)).to.equal(engine.name === 'opensearch');
  });
}
