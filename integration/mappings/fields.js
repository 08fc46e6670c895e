import { expect } from 'chai';

const [keyword, text] = [{ type: 'keyword' }, { type: 'text' }];
const hiding = (...fields) => ({ fls: fields.map((field) => `~${field}`) });
const whole = (field) => ({ _source: false, highlight: { fields: { [field]: { no_match_size: 200 } } } });
const like = (item) => ({ more_like_this: { like: [item], min_term_freq: 1, min_doc_freq: 1 } });

export const fieldCases = [
  {
    title: 'an object with a hidden child',
    indices: {
      a: {
        properties: {
          n: { type: 'long' },
          name: { ...text, copy_to: 'all' },
          review: { ...text, copy_to: 'all' },
          all: text,
          pay: { properties: { iban: keyword, unit: keyword } },
          search: { properties: { keyword } },
          title: { ...text, fields: { keyword } },
        },
        documents: [
          {
            n: 1,
            name: 'ann',
            review: 'dismiss',
            pay: { iban: 'x1' },
            search: { keyword: 'private' },
            title: 'boss',
          },
          { n: 2, pay: { unit: 'eur' } },
          { n: 3 },
        ],
        rules: hiding('review', 'pay.iban', '*keyword'),
      },
    },
    tests: {
      async 'a bare star under a default field tests the visible children'({ answer, ids }) {
        expect((await answer(undefined, '/§a/_count?q=*&df=pay')).count).to.equal(1);
        expect(await ids({ query_string: { query: '*', default_field: 'pa*' } })).to.eql(['a1']);
      },
      async 'an exclude leaves no empty trace of it'({ hit, send }) {
        const _source = { includes: ['pay', 'n'], excludes: ['pay.iban'] };
        expect((await hit({ _source, query: { term: { n: 1 } } }))._source).to.eql({ n: 1 });
        const got = await send('GET', '/§a/_doc/a0?_source_includes=pay,n&_source_excludes=pay.i*');
        expect(got.json._source).to.eql({ n: 1 });
      },
      async 'nor does it on a later page of a scroll'({ answer }) {
        const body = {
          size: 1,
          sort: { n: 'desc' },
          query: { terms: { n: [1, 3] } },
          _source: { excludes: ['pay.*'] },
        };
        const { _scroll_id } = await answer(body, '/§a/_search?scroll=10s');
        const page = await answer({ scroll_id: _scroll_id }, '/_search/scroll');
        expect(page.hits.hits[0]._source).to.eql({ n: 1, name: 'ann', title: 'boss' });
      },
      async 'a document inside more_like_this searches only clear fields'({ ids }) {
        expect(await ids(like({ _index: '§a', doc: { review: 'dismiss' } }))).to.eql([]);
        expect(await ids(like({ _index: '§a', doc: { name: 'dismiss' } }))).to.eql([]);
        expect(await ids(like({ _index: '§a', doc: { all: 'dismiss' }, fields: ['*'] }))).to.eql([]);
        expect(await ids(like({ _index: '§a', doc: { name: 'ann' } }))).to.eql(['a0']);
      },
      async 'a real child named keyword is hidden, and a multi-field is not'({ hit, keys }) {
        expect((await hit({ query: { term: { n: 1 } } }))._source).to.not.have.property('search');
        expect(await keys({ field: 'search.keyword' })).to.eql([]);
        expect(await keys({ field: 'title.keyword' })).to.eql(['boss']);
      },
    },
  },
  {
    title: 'a field that was mapped over stored objects',
    indices: {
      a: {
        root: { dynamic: false },
        documents: [{ db: { pw: 'opaque' } }, { db: 'plain' }],
        mappedLater: { db: keyword },
        rules: hiding('db.pw'),
      },
    },
    tests: {
      async 'gives its own values, and no object as text'({ answer, refused }) {
        const { hits } = await answer({ _source: false, fields: ['db'] });
        expect(hits.hits.map(({ fields }) => fields)).to.eql([undefined, { db: ['plain'] }]);
        await refused(whole('db'), /fields below it/);
      },
    },
  },
  {
    title: 'a rollup index',
    indices: {
      a: {
        root: {
          _meta: {
            rollups: { job: { dimensions: [{ terms: { source_field: 'pin', target_field: 'code' } }] } },
          },
        },
        properties: { mail: { properties: { terms: keyword } }, code: { properties: { terms: keyword } } },
        documents: [{ 'mail.terms': 'a@example.test', 'code.terms': '4711' }],
        rules: { ...hiding('code'), masked_fields: ['mail'] },
      },
    },
    tests: {
      'does not group by the object that stands for a masked field': ({ refused }) =>
        refused({ aggs: { a: { terms: { field: 'mail' } } } }, /masked field \[mail\]/),
    },
  },
  {
    title: 'a field that one index hides, and maps otherwise',
    indices: {
      a: { properties: { code: text }, documents: [{ code: 'x' }], rules: hiding('code') },
      b: { properties: { code: keyword }, documents: [{ code: 'y' }] },
    },
    tests: {
      async 'is not sent to where it would fail'({ refused }) {
        for (const body of [{ aggs: { a: { terms: { field: 'code' } } } }, { docvalue_fields: ['code'] }])
          await refused(body, /only some of these indices/, '/§*/_search');
      },
    },
  },
  {
    title: 'hidden nested objects',
    indices: {
      a: {
        properties: { name: keyword, notes: { type: 'nested' } },
        documents: [{ name: 'ann', notes: [{ n: 1 }, { n: 2 }] }],
        rules: hiding('notes'),
      },
    },
    tests: {
      'are not counted in a background': ({ refused }) =>
        refused({ aggs: { a: { significant_terms: { field: 'name' } } } }, /nested objects/),
    },
  },
  {
    title: 'a closed index',
    indices: { a: { documents: [{ n: 1 }] }, b: { documents: [{ n: 2 }], closed: true } },
    tests: {
      async 'is skipped under ignore_unavailable'({ ids, answer }) {
        expect(await ids(undefined, '/§a,§b/_search?ignore_unavailable=true')).to.eql(['a0']);
        expect((await answer(undefined, '/§a,§b/_count?ignore_unavailable=true')).count).to.equal(1);
        const { responses } = await answer([{ index: '§a,§b', ignore_unavailable: true }, {}], '/_msearch');
        expect(responses[0].hits.total.value).to.equal(1);
      },
    },
  },
  {
    title: 'a derived object that parses a hidden field',
    only: 'opensearch',
    indices: {
      a: {
        properties: { n: { type: 'long' }, raw: keyword },
        root: {
          derived: {
            parsed: { type: 'object', script: "emit(params._source['raw'])", properties: { pin: 'keyword' } },
          },
        },
        documents: [{ n: 1, raw: '{"pin":"4711"}' }],
        rules: hiding('raw'),
      },
    },
    tests: {
      async 'is hidden, with its parts'({ keys, ids, hit }) {
        expect(await keys({ field: 'parsed' })).to.eql([]);
        expect(await ids({ term: { 'parsed.pin': '4711' } })).to.eql([]);
        expect((await hit({ fields: ['*'] })).fields).to.eql({ n: [1] });
      },
    },
  },
  {
    title: 'a hidden derived field that fails on some values',
    only: 'opensearch',
    indices: {
      a: {
        properties: { n: { type: 'long' }, raw: keyword },
        root: { derived: { number: { type: 'long', script: "emit(Long.parseLong(doc['raw'].value))" } } },
        documents: [{ n: 1, raw: 'opaque' }],
        rules: hiding('raw'),
      },
    },
    tests: {
      async 'is not run for a pattern'({ hit }) {
        expect((await hit({ fields: ['n*'] })).fields).to.eql({ n: [1] });
      },
    },
  },
  {
    title: 'a flattened field with a hidden key',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { labels: { type: 'flattened' } },
        documents: [{ labels: { env: 'prod', db: { host: 'h', pw: 'opaque' } } }],
        rules: hiding('labels.db.pw'),
      },
    },
    tests: {
      async 'the key above it is fetched without it, and not highlighted'({ hit, refused }) {
        for (const name of ['labels.db', 'labels.db.']) {
          expect((await hit({ fields: [name] })).fields).to.eql({ [name]: [{ host: 'h' }] });
          await refused(whole(name), /fields below it/);
        }
      },
      async 'another case does not reach it'({ ids, refused }) {
        const query = (name, value) => ({ prefix: { [name]: { value, case_insensitive: true } } });
        await refused({ query: query('labels.db.PW', 'opa') }, /case of the key/);
        expect(await ids(query('labels.env', 'PRO'))).to.eql(['a0']);
      },
      'a composite does not count it with another key': ({ refused }) =>
        refused(
          { aggs: { a: { composite: { sources: [{ k: { terms: { field: 'labels.env' } } }] } } } },
          /all keys/,
        ),
      'a suggester does not read it through another key': ({ refused }) =>
        refused(
          { suggest: { s: { text: 'db.pw\0opaqux', term: { field: 'labels.env', analyzer: 'keyword' } } } },
          /terms of all keys/,
        ),
    },
  },
  {
    title: 'hidden fields that are copied',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: {
          ssn: { ...keyword, copy_to: 'all' },
          all: text,
          pin: { ...keyword, copy_to: 'labels.code' },
          labels: { type: 'flattened' },
        },
        root: { runtime: { ssn: keyword } },
        documents: [{ ssn: 'opaque', pin: '4711' }],
        rules: hiding('ssn', 'pin'),
      },
    },
    tests: {
      async 'stay hidden when a runtime field takes their name'({ hit, ids }) {
        expect((await hit({ fields: ['all'] })).fields).to.equal(undefined);
        expect(await ids({ match: { all: 'opaque' } })).to.eql([]);
      },
      async 'stay hidden in the root of a flattened field'({ keys }) {
        expect(await keys({ field: 'labels' })).to.eql([]);
      },
    },
  },
  {
    title: 'dotted names without objects',
    only: 'elasticsearch',
    indices: {
      a: {
        root: { subobjects: false, dynamic: false },
        properties: { db: keyword, 'db.pw': keyword, 'host.name': keyword, 'host.key': keyword },
        documents: [{ db: { pw: 'opaque', pin: '4711' }, 'host.key': 'k' }, { 'host.name': 'h' }],
        rules: hiding('db.pw', 'db.pin', 'host.key'),
      },
    },
    tests: {
      async 'a leaf does not bring a hidden child'({ hit, refused }) {
        expect(await hit({ fields: ['db'], ...whole('*') })).to.not.have.any.keys('fields', 'highlight');
        await refused(whole('db'), /fields below it/);
      },
      async 'a runtime field does not read an unmapped one'({ keys }) {
        expect(
          await keys({ field: 'db.pin' }, undefined, { runtime_mappings: { 'db.pin': keyword } }),
        ).to.eql([]);
      },
      async 'a prefix exists where a visible field does'({ ids }) {
        expect(await ids({ exists: { field: 'host' } })).to.eql(['a1']);
      },
    },
  },
  {
    title: 'a passthrough object',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: {
          attributes: {
            type: 'passthrough',
            priority: 1,
            properties: { scope: keyword, pw: keyword, env: keyword },
          },
          scope: { properties: { name: keyword } },
        },
        documents: [{ attributes: { scope: 'opaque', pw: 'secret', env: 'prod' }, scope: { name: 'n' } }],
        rules: hiding('attributes.scope', 'pw'),
      },
    },
    tests: {
      async 'a hidden child is not reached by the name of an object'({ keys, hit }) {
        expect(await keys({ field: 'scope' })).to.eql([]);
        expect((await hit({ fields: ['*'] })).fields).to.have.all.keys('attributes.env', 'env', 'scope.name');
      },
      async 'a rule on the short name holds for the long one'({ keys, hit }) {
        expect(await keys({ field: 'attributes.pw' })).to.eql([]);
        expect((await hit({}))._source.attributes).to.eql({ env: 'prod' });
      },
    },
  },
  {
    title: 'a passthrough child that is named like a nested object',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: {
          tags: { type: 'passthrough', priority: 1, properties: { card: keyword } },
          card: { type: 'nested', properties: { pin: keyword, kind: keyword } },
        },
        documents: [{ card: { pin: '4711', kind: 'visa' } }],
        rules: hiding('card.pin'),
      },
    },
    tests: {
      async 'does not let the nested fields through'({ hit }) {
        expect((await hit({ fields: ['card.*'] })).fields).to.eql({ card: [{ kind: ['visa'] }] });
      },
    },
  },
  {
    title: 'odd sources',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { payload: { type: 'object', enabled: false }, pay: { properties: { iban: keyword } } },
        documents: [{ payload: 'text', 'pay.': { iban: 'x1' } }],
        rules: hiding('pay.iban', 'pin'),
      },
    },
    tests: {
      async 'a disabled object may hold a scalar'({ hit }) {
        const { fields } = await hit({ fields: [{ field: '*', include_unmapped: true }] });
        expect(fields).to.eql({ payload: ['text'] });
      },
      async 'an unmapped name is not looked for inside other objects'({ hit, refused }) {
        const fields = (pattern) => ['iban', pattern].map((field) => ({ field, include_unmapped: true }));
        expect((await hit({ fields: fields('*') })).fields).to.eql({ payload: ['text'] });
        await refused({ fields: fields('pay*') }, /beside a pattern/);
      },
      async 'a hidden name is treated alike, mapped or not'({ answer }) {
        for (const name of ['pay.iban', 'pin'])
          await answer({ fields: [name, 'x*'].map((field) => ({ field, include_unmapped: true })) });
      },
      async 'a key that ends in a dot is the same key'({ hit, keys }) {
        expect((await hit({}))._source).to.eql({ payload: 'text' });
        const more = { runtime_mappings: { 'pay..iban': keyword } };
        expect(await keys({ field: 'pay..iban' }, undefined, more)).to.eql([]);
      },
    },
  },
  {
    title: 'an index with field rules beside one without',
    indices: {
      a: {
        properties: { pin: { type: 'long', ignore_malformed: true }, pay: { type: 'long_range' } },
        documents: [{ pin: 'none', pay: { gte: 1, lte: 2 } }],
        rules: hiding('pin', 'pay'),
      },
      b: {
        properties: { pin: { type: 'long', ignore_malformed: true }, pay: { type: 'long_range' } },
        documents: [{ pin: 'none' }],
      },
    },
    tests: {
      async 'metadata fields are searched only where nothing is hidden'({ ids }) {
        expect(await ids({ term: { _ignored: 'pin' } }, '/§*/_search')).to.eql(['b0']);
        expect(await ids({ exists: { field: '_ignored' } }, '/§*/_search')).to.eql(['b0']);
      },
      async 'doc values that could fail on a hidden value are refused'({ refused }) {
        await refused({ docvalue_fields: ['pay'] }, /only some of these indices/, '/§*/_search');
      },
    },
  },
  {
    title: 'a flattened key with a hidden child',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: { labels: { type: 'flattened' } },
        documents: [{ labels: { card: { pin: '4711' } } }],
        rules: hiding('labels.card.pin'),
      },
    },
    tests: {
      async 'has no term vectors'({ refused }) {
        for (const body of [
          { fields: ['labels.card'] },
          { per_field_analyzer: { 'labels.card': 'standard' } },
        ])
          await refused(body, /fields below it/, '/§a/_termvectors/a0');
      },
    },
  },
  {
    title: 'an update that does not suit the mapping',
    indices: {
      a: {
        properties: { pin: keyword, tag: keyword },
        documents: [{ pin: '4711' }],
        rules: { ...hiding('pin'), allowed_actions: ['SGS_CRUD'] },
      },
    },
    tests: {
      async 'does not tell how long the hidden values are'({ send }) {
        const { status, text } = await send('POST', '/§a/_update/a0', { doc: { tag: { a: 1 } } });
        expect(status, text).to.equal(400);
        expect(text).to.contain('failed to parse field [tag]').and.not.match(/1:\d+/);
      },
    },
  },
  {
    title: 'a hidden nested object that is named like a visible passthrough child',
    only: 'elasticsearch',
    indices: {
      a: {
        properties: {
          tags: { type: 'passthrough', priority: 1, properties: { card: keyword } },
          card: { type: 'nested', properties: { pin: keyword } },
        },
        documents: [{ tags: { card: 'visa' }, card: [{ pin: '4711' }, { pin: '4712' }] }],
        rules: { fls: ['tags.*'] },
      },
    },
    tests: {
      async 'is neither matched nor counted'({ ids, answer }) {
        const nested = { path: 'card' };
        expect(await ids({ nested: { ...nested, query: { match_all: {} }, ignore_unmapped: true } })).to.eql(
          [],
        );
        expect((await answer({ aggs: { a: { nested } } })).aggregations.a.doc_count).to.equal(0);
      },
    },
  },
  {
    title: 'a rebuilt source',
    only: 'elasticsearch',
    indices: {
      a: {
        settings: { 'mapping.source.mode': 'synthetic' },
        properties: { n: { type: 'long' }, card: { type: 'nested', properties: { pin: keyword } } },
        documents: [{ n: 1, card: [{ pin: null }, { pin: '4711' }] }],
        rules: hiding('card.pin'),
      },
    },
    tests: {
      async 'does not tell which hidden values are null'({ hit }) {
        expect((await hit({}))._source).to.eql({ n: 1 });
      },
    },
  },
  {
    title: 'a pattern in the fields of a hit',
    modules: ['mapper-extras'],
    indices: Object.fromEntries(
      Object.entries({ a: {}, b: { 'pay.pin': '4711' } }).map(([name, hidden]) => [
        name,
        {
          properties: { title: { type: 'search_as_you_type' } },
          documents: [{ title: 'red fox', ...hidden }],
          rules: hiding('pay'),
        },
      ]),
    ),
    tests: {
      async 'does not tell whether a hidden field is mapped'({ hit }) {
        const listed = async (name) => (await hit({ fields: ['*'] }, `/§${name}/_search`)).fields;
        expect(await listed('a')).to.eql(await listed('b'));
      },
    },
  },
  {
    title: 'points that one index hides',
    only: 'opensearch',
    indices: {
      a: {
        properties: { trips: { properties: { stops: { properties: { at: { type: 'geo_point' } } } } } },
        documents: [{ trips: [{ stops: [{ at: '1,2' }, { at: '3,4' }] }, { stops: [{ at: [5, 6] }] }] }],
        rules: hiding('trips'),
      },
      b: { properties: { 'trips.stops.at': { type: 'geo_point' } }, documents: [{}] },
    },
    tests: {
      'are not fetched there, since lists of them can fail': ({ refused }) =>
        refused({ fields: ['trips.*'] }, /only some of these indices/, '/§*/_search'),
    },
  },
  {
    title: 'an update that replaces an object with unmapped keys',
    indices: {
      a: {
        properties: { labels: { type: 'object', enabled: false } },
        documents: [{ labels: { pin: '4711' } }, { labels: { env: 'prod' } }],
        rules: { ...hiding('labels.pin'), allowed_actions: ['SGS_CRUD'] },
      },
    },
    tests: {
      async 'is refused whether or not the document has the hidden one'({ send }) {
        for (const id of ['a0', 'a1'])
          expect((await send('POST', `/§a/_update/${id}`, { doc: { labels: null } })).status).to.equal(403);
      },
    },
  },
];
