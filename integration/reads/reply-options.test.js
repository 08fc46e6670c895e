import { expect } from 'chai';
import fc from 'fast-check';
import { parseJson } from '../../src/common/json-parse.ts';
import { stringify } from '../../src/common/json.ts';
import { filterPath } from '../../src/rewrite/languages/filter-path.ts';
import { pretty } from '../../src/rewrite/languages/pretty.ts';
import { eachEngine, uniquePrefix } from '../support/index.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

const { object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 'é"\n', null, true),
    tie('object'),
    fc.array(tie('value'), { maxLength: 3 }),
  ),
  object: fc.dictionary(fc.constantFrom('a', 'b', 'ab', 'a.b'), tie('value'), { maxKeys: 4 }),
}));
const path = fc
  .tuple(
    fc.constantFrom('', '-', ' '),
    fc.constantFrom('_source', '_source', '_s*', '**', '*'),
    fc.array(fc.constantFrom('.a', '.a', '.b', '.a*', '.*b', '.*', '.**', '.a\\.b', '.'), { maxLength: 3 }),
  )
  .map((parts) => parts.flat().join(''));
const expression = fc.array(path, { minLength: 1, maxLength: 3 }).map((paths) => paths.join());

eachEngine('filter_path and pretty', (engine) => {
  const index = `${uniquePrefix('reply-options')}documents`;
  const documents = fc.sample(object, { seed: 1, numRuns: 30, unbiased: true });
  const replies = [];

  before(async () => {
    await engine.must('PUT', `/${index}`, { mappings: { enabled: false } });
    await engine.must(
      'POST',
      `/${index}/_bulk?refresh`,
      documents.flatMap((document, _id) => [{ index: { _id } }, document]),
    );
    for (const id of documents.keys())
      replies.push(parseJson((await engine.get(`/${index}/_doc/${id}`)).text));
  });
  after(() => engine.delete(`/${index}`));

  it('leaves what the engine leaves', async () => {
    const differences = [];
    for (const [run, paths] of fc.sample(expression, { seed: 1, numRuns: RUNS, unbiased: true }).entries()) {
      const id = run % replies.length;
      const { text } = await engine.get(`/${index}/_doc/${id}?filter_path=${encodeURIComponent(paths)}`);
      const ours = stringify(filterPath(replies[id], paths, engine.name === 'elasticsearch'));
      if (ours !== text) differences.push({ paths, document: JSON.stringify(documents[id]), text, ours });
    }
    expect(differences).to.deep.equal([]);
  });

  it('leaves no body of a list without a match', async () => {
    expect((await engine.get(`/_cat/indices/${index}?format=json&filter_path=missing`)).text).to.equal('');
  });

  it('lays a reply out as the engine does', async () => {
    for (const [id, reply] of replies.entries()) {
      expect(pretty(reply)).to.equal((await engine.get(`/${index}/_doc/${id}?pretty`)).text);
    }
  });
});
