import { expect } from 'chai';
import { sha256 } from '../mirror/world.js';

const keyword = { type: 'keyword' };
const cards = (card, ...masks) => ({
  properties: { card: keyword, kind: keyword },
  documents: [{ card, kind: 'visa' }],
  rules: { masked_fields: masks },
});
const ADDRESS = '2001:0db8:0000:0000:0000:0000:0000:00ab';

export const maskCases = [
  {
    title: 'indices that mask a field in different ways',
    indices: {
      a: cards('1111222233334444', 'card::/^\\d{12}/::X'),
      b: cards('5555666677778888', 'card::SHA-256'),
      c: cards('open'),
      d: cards('9999000011112222', 'card::SHA-256'),
    },
    tests: {
      async 'are not grouped or counted together'({ refused }) {
        const aggregations = [
          { terms: { field: 'card' } },
          { rare_terms: { field: 'card' } },
          { cardinality: { field: 'card' } },
        ];
        for (const path of ['/§a,§b/_search', '/§b,§a/_search', '/§b,§c/_search'])
          for (const a of aggregations) await refused({ aggs: { a } }, /mask in different ways/, path);
      },
      async 'are grouped where the masks are equal'({ keys }) {
        const hashes = ['5555666677778888', '9999000011112222'].map(sha256);
        expect(await keys({ field: 'card' }, '/§b,§d/_search')).to.have.members(hashes);
      },
      async 'give each hit its own mask'({ answer }) {
        const { hits } = await answer({ _source: false, fields: ['card'] }, '/§a,§b,§c/_search');
        const wanted = ['X4444', sha256('5555666677778888'), 'open'];
        expect(hits.hits.map(({ fields }) => fields.card[0])).to.have.members(wanted);
      },
      async 'are not searched by a document that holds a clear value'({ ids }) {
        const like = [{ _index: '§c', doc: { card: '5555666677778888' } }];
        const query = { more_like_this: { like, min_term_freq: 1, min_doc_freq: 1 } };
        expect(await ids(query, '/§b/_search')).to.eql([]);
      },
    },
  },
  {
    title: 'a source that the engine rebuilds',
    only: 'elasticsearch',
    indices: {
      a: {
        settings: { 'index.mapping.source.mode': 'synthetic' },
        properties: { address: { type: 'ip' }, card: keyword },
        documents: [{ address: ADDRESS, card: '1111222233334444' }],
        rules: { masked_fields: ['address::/(:[0-9a-f]{4}){4}$/::X', 'card::/^\\d{12}/::X'] },
      },
    },
    tests: {
      async 'leaves out what a regex was not written for'({ hit }) {
        expect(await hit({ fields: ['*'] })).to.deep.include({
          _source: { card: 'X4444' },
          fields: { card: ['X4444'] },
        });
      },
    },
  },
  {
    title: 'values that the engine spells in its own way',
    indices: {
      a: {
        properties: {
          address: { type: 'ip' },
          peer: { type: 'ip' },
          phone: { type: 'long' },
          pay: { type: 'double' },
        },
        documents: [{ address: ADDRESS, peer: ADDRESS, phone: '0412345678', pay: 12345678.5 }],
        rules: {
          masked_fields: [
            'address::/(:[0-9a-f]{4}){4}$/::X',
            'peer::SHA-256',
            'phone::/^0\\d{5}/::X',
            'pay::/^\\d+/::X',
          ],
        },
      },
    },
    tests: {
      async 'are masked as the source has them'({ hit }) {
        const masked = { address: ['2001:0db8:0000:0000X'], peer: [sha256(ADDRESS)], phone: ['X5678'] };
        expect((await hit({ fields: ['*'] })).fields).to.eql({ ...masked, pay: ['X.5'] });
        const bare = await hit({
          _source: false,
          fields: ['pay', 'peer'],
          docvalue_fields: ['address', 'phone'],
        });
        expect(bare.fields).to.eql({ ...masked, pay: ['X.5'] });
        expect(bare).to.not.have.property('_source');
      },
      async 'are refused where there is no source to go by'({ refused }) {
        await refused({ aggs: { a: { terms: { field: 'peer' } } } }, /IPv6/);
        for (const field of ['address', 'phone']) {
          await refused({ aggs: { a: { terms: { field } } } }, /spells its keys otherwise/);
          await refused({ _source: ['pay'], fields: [field] }, /needs the source/);
          await refused({ _source: ['pay'], docvalue_fields: [field] }, /needs the source/);
        }
      },
      async 'a decimal is masked wholly once the engine has printed it again'({ hit, send }) {
        const _source = ['pay', 'phone'];
        const wanted = { pay: '***', phone: 'X5678' };
        expect((await hit({ _source }))._source).to.eql(wanted);
        expect((await hit({}, '/§a/_search?scroll=10s'))._source).to.include(wanted);
        expect((await send('GET', `/§a/_source/a0?_source=${_source}`)).json).to.eql(wanted);
        expect((await send('GET', '/§a/_source/a0')).json.pay).to.equal('X.5');
      },
    },
  },
  {
    title: 'masked values that are indexed in parts',
    only: 'opensearch',
    indices: {
      a: {
        properties: { card: { type: 'wildcard' }, name: { type: 'text', fielddata: true } },
        documents: [
          { card: '1111-2222', name: 'ann lee' },
          { card: '1113-4444', name: 'bo' },
        ],
        rules: { masked_fields: ['card::/-\\d+/::-X', 'name::SHA-256'] },
      },
    },
    tests: {
      async 'are counted whole'({ answer }) {
        const { aggregations } = await answer({ aggs: { a: { terms: { field: 'card' } } } });
        expect(aggregations.a.buckets).to.eql(['1111-X', '1113-X'].map((key) => ({ key, doc_count: 1 })));
      },
      'are not listed by their parts': ({ refused }) =>
        refused({ aggs: { a: { rare_terms: { field: 'card' } } } }, /\[rare_terms\] on \[card\]/),
      async 'do not tell how many words they have'({ refused }) {
        for (const type of ['cardinality', 'value_count'])
          await refused({ aggs: { a: { [type]: { field: 'name' } } } }, /count a plain keyword field/);
      },
    },
  },
  {
    title: 'text that is read from a rebuilt number',
    only: 'elasticsearch',
    indices: {
      a: {
        settings: { 'mapping.source.mode': 'synthetic' },
        properties: { phone: { type: 'long', fields: { text: { type: 'text' } } }, pin: { type: 'long' } },
        root: { runtime: { pin: keyword } },
        documents: [{ phone: '0012345', pin: '004711' }],
        rules: { masked_fields: ['phone::/^00\\d+/::X', 'pin::/^00\\d+/::X'] },
      },
    },
    tests: {
      async 'is not put under a mask for the lost spelling'({ send }) {
        for (const body of [{ fields: ['*'] }, { fields: ['phone.text'] }, { fields: ['pin'] }])
          expect((await send('POST', '/§a/_search', body)).text).to.not.match(/12345|"4711"/);
      },
    },
  },
];
