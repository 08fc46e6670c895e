// What a compiled filter selects on a real engine, against what the filter means.
import { expect } from 'chai';
import fc from 'fast-check';
import { readMapping } from '../../src/catalog/mapping.ts';
import { parseJson } from '../../src/common/json-parse.ts';
import { stringify } from '../../src/common/json.ts';
import { compileLogQuery } from '../../src/formats/logs/index.ts';
import { documents, LANGUAGES, LONG } from './log-filter-samples.js';
import { eachEngine, onlyOn, uniquePrefix, withModules } from '../support/index.ts';

const FILTERS = 16;

const strings = (mapping) => ({
  dynamic_templates: [{ strings: { match_mapping_type: 'string', mapping } }],
});
const isShort = (document) => !JSON.stringify(document).includes(LONG);

/** `exactOn` are the documents that must be judged rightly even where the filter is reported as inexact. */
const MAPPINGS = {
  keyword: { mappings: strings({ type: 'keyword' }), exactOn: () => true },
  'text with a keyword': { mappings: {}, exactOn: isShort },
  text: { mappings: strings({ type: 'text' }) },
  'keyword with ignore_above': { mappings: strings({ type: 'keyword', ignore_above: 12 }) },
  'keyword in lower case': { mappings: strings({ type: 'keyword', normalizer: 'lowercase' }) },
};

eachEngine('log filters', (engine) => {
  const prefix = uniquePrefix('filters');
  const created = [];
  let nextSeed = engine.name === 'opensearch' ? 100 : 200;
  after(() => engine.delete(`/${created}`));

  /** Gives a function from compiled queries to the positions of the documents that each selects. */
  async function indexOf(body, sources) {
    const name = prefix + created.length;
    created.push(name);
    await engine.must('PUT', `/${name}`, { ...body, settings: { number_of_replicas: 0, ...body.settings } });
    await engine.must(
      'POST',
      `/${name}/_bulk?refresh`,
      sources.flatMap((source, _id) => [{ index: { _id } }, source]),
    );
    const index = parseJson((await engine.get(`/${name}`)).text).get(name);
    const mapping = readMapping(name, index.get('mappings'), index.get('settings').get('index'), engine.name);
    return async (queries) => {
      const conditions = queries.map((query) => query(name));
      const bodies = conditions.map((condition) => {
        const query = condition.toQuery?.(mapping) ?? { [condition ? 'match_all' : 'match_none']: {} };
        return stringify({ query, size: sources.length, _source: false });
      });
      const { responses } = await engine.must(
        'POST',
        `/${name}/_msearch`,
        bodies.flatMap((body) => [{}, body]),
      );
      return responses.map(({ hits, error }, at) => {
        expect(error, `${bodies[at]} ${JSON.stringify(error)}`).to.equal(undefined);
        const selected = hits.hits.map(({ _id }) => Number(_id)).sort((a, b) => a - b);
        return { selected, spots: conditions[at].inexact?.(mapping) ?? [] };
      });
    };
  }

  for (const [kind, { mappings, exactOn = () => false }] of Object.entries(MAPPINGS)) {
    describe(`on ${kind}`, () => {
      const seed = nextSeed++;
      const sources = fc.sample(documents, { seed, numRuns: 150 });
      let run;
      before(async () => (run = await indexOf({ mappings }, sources)));

      for (const [language, filters] of Object.entries(LANGUAGES)) {
        it(`${language} never selects more than it means, and less only where it says so`, async () => {
          const sample = fc.sample(filters, { seed, numRuns: FILTERS });
          const results = await run(sample.map(({ text }) => compileLogQuery(language, text)));
          results.forEach(({ selected, spots }, at) => {
            const { text, passes } = sample[at];
            const isWrong = (source, id) =>
              selected.includes(id)
                ? !passes(source)
                : passes(source) && (spots.length === 0 || exactOn(source));
            expect(sources.filter(isWrong), text).to.eql([]);
          });
          expect(results.filter(({ selected }) => selected.length % sources.length > 0)).not.to.eql([]);
        });
      }
    });
  }

  describe('on other mappings', () => {
    const properties = {
      status: { type: 'short' },
      ratio: { type: 'double' },
      ok: { type: 'boolean' },
      src: { type: 'ip' },
      day: { type: 'date' },
      team: { type: 'keyword' },
      group: { type: 'alias', path: 'team' },
      stored: { type: 'keyword', index: false, doc_values: false },
      message: { type: 'text', analyzer: 'simple' },
      tags: { type: 'nested', properties: { env: { type: 'keyword' } } },
      off: { type: 'object', enabled: false },
    };
    const secret = {
      stored: 'x',
      message: 'x',
      tags: { env: 'x' },
      off: { env: 'x' },
      loose: 'x',
      day: '2024-01-01',
    };
    const sources = [
      { status: 503, ratio: 0.5, ok: false, src: '10.1.2.3', team: 'Ops', ...secret },
      { status: 200, ratio: 2, ok: true, src: '192.168.0.1', team: 'dev' },
      {},
    ];
    let run;
    before(async () => (run = await indexOf({ mappings: { dynamic: false, properties } }, sources)));

    const promises = [
      ['splunk', 'status=503', [0]],
      ['splunk', 'status=5*', [0]],
      ['splunk', 'NOT status=5*', [1, 2]],
      ['splunk', 'status!=503', [1]],
      ['splunk', 'NOT status=abc', [0, 1, 2]],
      ['splunk', 'status=200.5', [], 'whole numbers'],
      ['splunk', 'NOT status=200.5', [0, 2], 'whole numbers'],
      ['splunk', 'NOT status>200.5', [2], 'whole numbers'],
      ['splunk', 'status>199.5', [0, 1], 'whole numbers'],
      ['splunk', 'NOT ratio=.5', [2], 'of type double'],
      ['splunk', 'status>=200 ratio<1', [0]],
      ['datadog', '@status:[200 TO 503}', [1]],
      ['splunk', 'ok=TRUE', [1]],
      ['splunk', 'NOT ok=maybe', [0, 1, 2]],
      ['splunk', 'NOT src=10.0.0.0/8', [1, 2]],
      ['splunk', 'src=192.168.0.1 OR src=nowhere', [1]],
      ['splunk', 'group=ops', [0]],
      ['sumo', '!TEAM=ops', [1, 2]],
      ['splunk', 'NOT status=99999', [2], 'of type short'],
      ['splunk', 'NOT src=10.*', [2], 'of type ip'],
      ['splunk', 'NOT team>3', [2], 'of type keyword'],
      ['splunk', 'NOT day=2024*', [1, 2], 'of type date'],
      ['splunk', 'NOT x', [1, 2], 'in a form that cannot answer'],
      ['splunk', 'NOT stored=x', [], 'not indexed'],
      ['splunk', 'NOT tags.env=x', [], 'nested'],
      ['splunk', 'NOT off.env=x', [], 'not indexed'],
      ['splunk', 'NOT loose=x', [], '"dynamic" is false'],
      ['sumo', '!_source=x', [], 'reserves'],
      ['sumo', `!team=${'é'.repeat(300)}`, [], 'too long'],
    ];
    for (const [language, text, expected, spot] of promises) {
      it(`${text.slice(0, 40)} ${spot ? 'shows less, and says why' : 'is exact'}`, async () => {
        const [{ selected, spots }] = await run([compileLogQuery(language, text)]);
        expect(selected).to.eql(expected);
        if (spot) expect(spots.join()).to.include(spot);
        else expect(spots).to.eql([]);
      });
    }

    withModules(engine, ['constant-keyword'], () => {
      it('is exact on a constant keyword', async () => {
        const mappings = { properties: { set: { type: 'constant_keyword', value: 'Nginx' } } };
        const search = await indexOf({ mappings }, [{ set: 'Nginx' }]);
        const texts = ['set=nginx', 'set=NG*', '!set=nginx', '!set=ng*', '!set=db', '!set=1*'];
        const results = await search(texts.map((text) => compileLogQuery('sumo', text)));
        expect(results.map(({ selected }) => selected.length)).to.eql([1, 1, 0, 0, 1, 1]);
      });
    });
  });

  describe('where a test cannot be evaluated', () => {
    const keyword = { type: 'keyword' };
    const holding = (name) => ({ properties: { host: { properties: { name } } } });
    const typed = (host) => ({ properties: { host } });
    const named = { host: { name: 'payroll' } };
    const flat = engine.name === 'opensearch' ? 'flat_object' : 'flattened';
    /** A mapping, a document that every test could be about, and whether one without the field can be told. */
    const CASES = {
      'an object': [holding(keyword), named, true],
      'a disabled mapping': [{ enabled: false }, named],
      'an object with a dotted key': [{}, { 'host.name': 'payroll' }, true],
      'an object with an unindexed field': [holding({ ...keyword, index: false, doc_values: false }), named],
      'an object with a long value': [
        holding({ ...keyword, ignore_above: 3 }),
        named,
        engine.name !== 'opensearch',
      ],
      'an object with a malformed value': [holding({ type: 'long', ignore_malformed: true }), named, true],
      'an object with a nested field': [holding({ type: 'nested' }), { host: { name: { a: 'payroll' } } }],
      'an object with a disabled part': [holding({ type: 'object', enabled: false }), named],
      'an object with an unmapped part': [
        holding({ dynamic: false, type: 'object' }),
        { host: { name: { a: 1 } } },
      ],
      'a disabled object': [typed({ type: 'object', enabled: false }), named],
      'a nested field': [typed({ type: 'nested' }), named],
      'a flat object': [typed({ type: flat }), named],
      'an unmapped field': [{ dynamic: false }, named],
      'a binary field': [typed({ type: 'binary' }), { host: 'payrollA' }],
      'a range': [typed({ type: 'integer_range' }), { host: { gte: 1 } }, true],
      'an alias of an unindexed field': [
        { properties: { h: { ...keyword, index: false }, host: { type: 'alias', path: 'h' } } },
        { h: 'payroll' },
      ],
    };
    const sumo = (...texts) => texts.map((text) => compileLogQuery('sumo', text));

    function showsLess(name, [mappings, source, knowsAbsence = false]) {
      it(`shows less of ${name}, negated or not, and says so`, async () => {
        const search = await indexOf({ mappings }, [source, {}]);
        const [plain, negated, twice, absent, others, bare] = await search([
          ...sumo('host=payroll*', '!host=payroll*', '!(!host=payroll* OR x=1)', '!host=*', '!HOST=payroll*'),
          compileLogQuery('datadog', '-host:payroll*'),
        ]);
        for (const { selected } of [plain, twice]) expect(selected).to.eql([]);
        for (const { selected } of [negated, absent, others, bare])
          expect(selected).to.eql(knowsAbsence ? [1] : []);
        for (const { spots } of [plain, negated]) expect(spots.join()).to.include('"host');
      });
    }
    for (const entry of Object.entries(CASES)) showsLess(...entry);
    withModules(engine, ['wildcard'], () =>
      showsLess('a wildcard field', [typed({ type: 'wildcard' }), { host: 'payroll' }, true]),
    );

    it('names the fields that a mapping lacks', () => {
      const properties = { host: { properties: { name: keyword } }, labels: { type: flat } };
      const mapping = readMapping('', parseJson(JSON.stringify({ properties })));
      const [query] = sumo('!hots=a HOST=b host.name=c !host.nmae=d labels.env=e');
      expect(query('logs').unmapped(mapping)).to.eql(['hots', 'host.nmae']);
    });

    it('shows nothing for a key inside a field, however it is capitalised', async () => {
      const properties = {
        labels: { type: flat },
        span: { type: 'integer_range' },
        tags: { type: 'nested' },
      };
      const source = { labels: { env: 'x' }, span: { gte: 1 }, tags: { env: 'x' } };
      const search = await indexOf({ mappings: { properties } }, [source]);
      const results = await search(sumo('!labels.env=x', '!Labels.env=x', '!span.gte=1', '!TAGS.other=x'));
      for (const { selected, spots } of results) expect([selected, spots.length]).to.eql([[], 1]);
    });

    onlyOn(engine, 'elasticsearch', () => {
      showsLess('runtime fields', [{ dynamic: 'runtime' }, named, true]);
      showsLess('fields with dots', [{ subobjects: false }, named, true]);

      it('does not take a value that a runtime field cannot read for none', async () => {
        const runtime = { status: { type: 'long' }, host: keyword };
        const search = await indexOf({ mappings: { dynamic: 'runtime', runtime } }, [
          { status: 'down', ...named },
          { status: 7 },
        ]);
        const results = await search(sumo('!status=down', '!host=payroll', 'status=7'));
        expect(results.map(({ selected }) => selected)).to.eql([[], [], [1]]);
      });

      it('hides a document whose field was left out of a full mapping', async () => {
        const settings = { 'mapping.total_fields': { limit: 1, ignore_dynamic_beyond_limit: true } };
        const mappings = { properties: { n: keyword } };
        const search = await indexOf({ settings, mappings }, [named, {}]);
        const results = await search(sumo('!host.name=payroll', '!host=payroll'));
        expect(results.map(({ selected }) => selected)).to.eql([[1], [1]]);
      });
    });

    it('does not trust a default analyzer that drops words', async () => {
      const settings = { analysis: { analyzer: { default: { type: 'standard', stopwords: ['secret'] } } } };
      const search = await indexOf({ settings }, [{ message: 'top secret' }, { message: 'plain' }]);
      const [{ selected }] = await search([compileLogQuery('sumo', '!secret')]);
      expect(selected).to.eql([1]);
    });
  });
});
