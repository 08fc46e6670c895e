import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../../src/common/refusal.ts';
import { printStatement, sourcesOf } from '../../../src/rewrite/languages/sources.ts';
import { amount } from '../../support/amount.js';

const r = String.raw;

/** Each `reads` row is a statement, then its sources, lookups and enrich policies. */
const LANGUAGES = {
  sql: {
    reads: [
      ['SELECT 1', ''],
      [
        'select count(*), valid_from from logs-2026.01.* l where a > 1 order by a, b limit 1, 2;',
        'logs-2026.01.*',
      ],
      ['SELECT * FROM "a*,b,-ab" AS x, `c.d`, .kibana GROUP BY a, b', 'a* b c.d .kibana'],
      ['SELECT * FROM a LEFT OUTER JOIN b y ON a.x = y.limit, c', 'a b c'],
      [
        'SELECT * FROM (SELECT x, y FROM a) t, b WHERE x IN (SELECT x FROM c) UNION SELECT x, y FROM d',
        'a b c d',
      ],
      ["SELECT 'it''s FROM x', \"FROM y\" /* FROM z */ FROM a -- FROM w", 'a'],
      [r`SELECT '\\' FROM a WHERE b = ? {LIMIT 1}`, 'a'],
      ['SELECT EXTRACT(YEAR FROM born), EXTRACT(DAY FROM (SELECT x FROM b)) FROM a', 'b a'],
      ['SELECT * FROM "remote:a"', 'remote:a'],
      ['SELECT * FROM a JOIN b ON x = y:select, c', 'a b c'],
      ['SELECT * FROM a JOIN b ON x = :by, c', 'a b c'],
    ],
    refuses: [
      '',
      'SHOW TABLES',
      'DESCRIBE a',
      'SYS COLUMNS',
      'DELETE FROM a',
      'WITH a AS (SELECT 1) SELECT * FROM a',
      'SELECT 1; DELETE FROM a',
      'SELECT * FROM',
      'SELECT * FROM ?',
      "SELECT * FROM 'a'",
      "SELECT * FROM vectorSearch(table='secret')",
      'SELECT * FROM (secret)',
      'SELECT * FROM [select]',
      'SELECT * FROM FROZEN secret',
      'SELECT * FROM a.secret',
      'SELECT * FROM a .secret',
      'SELECT * FROM `a`.secret',
      'SELECT * FROM a:secret',
      'SELECT * FROM a/secret',
      'SELECT * FROM "<a-{now/d}>"',
      'SELECT * FROM "-a"',
      'SELECT * FROM "a,"',
      'SELECT * FROM "a""b"',
      'SELECT * FROM `ALL.META_ODFE_SYS_TABLE`',
      'SELECT *FROM secret',
      'SELECT 1e1FROM secret',
      'SELECT * FROM a STRAIGHT_JOIN secret',
      r`SELECT '\' FROM secret -- ' FROM a`,
      "SELECT 1 # '\n FROM secret # '",
      "SELECT 1 --'\n FROM secret --'",
      "SELECT 1 /* /* */ ' */ FROM secret -- '",
      'SELECT /*! HINT */ 1 FROM a',
      'SELECT * FROM\u00a0secret',
    ],
  },
  ppl: {
    reads: [
      ['source=a', 'a'],
      [
        'search status=200 event.source=x INDEX = a-2026.01.01, `b.c,d*` | where source = "x" | head 1',
        'a-2026.01.01 b.c d*',
      ],
      ['source=a | left join left=l right=r on l.x = r.x b, c | fields x', 'a c b'],
      ['source=a | join type=left x [ source=b | lookup c x ] as r', 'a b', 'c'],
      ['source=a | lookup .b id as x replace name', 'a', '.b'],
      ['source=a | where x in [ source=b | fields x ] or (exists [ search index=c ])', 'a b c'],
      [
        'source=[ source=a ] as t | append [ source=b ] | appendcol [ lookup c x ] | append [ | head 1 ]',
        'a b',
        'c',
      ],
      ['| multisearch [ source=a ] [ source=b ]', 'a b'],
      [r`source=a /* source=b */ | where multi_match(['x', y^2], 'it\'s | lookup c') // | lookup d`, 'a'],
    ],
    refuses: [
      '',
      'describe a',
      'show datasources',
      'graphlookup secret start=1 edge=a-->b filter=(source=a) as c',
      'source=a | union secret',
      'source=a | graphlookup secret',
      'source=a | ml action="predict"',
      'source=a index=secret',
      'search 1.5fsource=secret source=a',
      'search source#=secret source=a',
      'source=a.secret',
      'source=a .secret',
      'source=a : secret',
      'source=query_range("x")',
      'source=[a, b]',
      'source="a"',
      'source=a | join f as secret',
      'source=a | join on x=y a .secret',
      'source=a | lookup',
      'source=a | where exists [ describe secret ]',
      'source=a | eval x = y /*z | lookup secret x | eval x = z*/ 2',
      "source=a // \\\n ' \n | lookup secret x // '",
    ],
  },
  esql: {
    reads: [
      ['ROW a = [1, 2]', ''],
      [
        'from a*, -ab, "b,c", """d""", remote:e, f::failures METADATA _id, _index | LIMIT ?n',
        'a* b c d remote:e f::failures',
      ],
      ['TS a | STATS max(ts), min(ts), count(from) BY b = BUCKET(ts, 1 hour)', 'a'],
      ['FROM a | LOOKUP JOIN b ON x | ENRICH _any:p ON x WITH y | ENRICH "q"', 'a', 'b', 'p q'],
      ['FROM a, (FROM b | WHERE x IN (TS c | KEEP x))', 'b c a'],
      ['FROM (ROW x = 1), (FROM "a")', 'a'],
      ['FROM a | FORK (WHERE x | LOOKUP JOIN b ON x) (LIMIT 1) | FUSE', 'a', 'b'],
      [
        r`FROM a/* , b */ | EVAL x = "\" | ENRICH p", y = """\""" | KEEP ${'`| ENRICH q`'} // | ENRICH r`,
        'a',
      ],
    ],
    refuses: [
      '',
      'SHOW INFO',
      'SET a = 1; FROM a',
      'PROMQL index=secret up',
      'FROM',
      'FROM ?index',
      'FROM a b',
      'FROM (row,secret,a)',
      'FROM (row`,secret,`)',
      'FROM `a`',
      'FROM <a-{now/d}>',
      'FROM "remote":secret',
      r`FROM "a\tb"`,
      'FROM a METADATA _id, (FROM secret)',
      'FROM a | LOOKUP JOIN ?x ON y',
      'FROM a | LOOKUP JOIN b, secret ON y',
      'FROM a | LOOKUP secret ON y',
      'FROM a | ENRICH p+q',
      'FROM a | COMPLETION x WITH y',
      'FROM a | WHERE x IN (PROMQL up)',
      'FROM a | WHERE (x | ENRICH p)',
      'FROM a /* /* */ " */ | ENRICH p // "',
    ],
  },
};

LANGUAGES.opensearchSql = {
  reads: [...LANGUAGES.sql.reads, ['SELECT count(*)-- x\n FROM a LIMIT 1-- , b', 'a']],
  refuses: [
    ...LANGUAGES.sql.refuses,
    'SELECT code AS c-- FROM secret',
    'SELECT * FROM a c-- , secret',
    'SELECT *-- FROM secret',
    'SELECT a1-- FROM secret',
    r`SELECT "x\\", " FROM secret " FROM a`,
    'SELECT 1` FROM secret ` FROM a',
    "SELECT @{'} FROM secret ' FROM a",
    "SELECT :{'} FROM secret ' FROM a",
  ],
};

/** Statements with a few pieces cut out or pasted in. */
function damaged(statements) {
  const pieces = statements.flatMap((text) => text.match(/\w+|./gs) ?? []);
  const piece = fc.constantFrom('', '-- ', '//', '/**/', '/* x */', '\n', ...pieces);
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), piece), { maxLength: 4 });
  const splice = (text, [at, length, insert]) =>
    [...text].toSpliced(at % (text.length + 1), length, insert).join('');
  return fc.tuple(fc.constantFrom(...statements), edits).map(([text, all]) => all.reduce(splice, text));
}

function unlessRefused(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

for (const [language, { reads, refuses }] of Object.entries(LANGUAGES)) {
  describe(`sources of ${language}`, () => {
    for (const [text, ...lists] of reads) {
      it(text, () => {
        const [sources, lookups = [], enrichPolicies = []] = lists.map((list) => list.match(/\S+/g) ?? []);
        expect(sourcesOf(language, text)).to.deep.equal({ sources, lookups, enrichPolicies });
      });
    }

    for (const text of refuses) {
      it(`refuses ${JSON.stringify(text)}`, () => {
        expect(() => sourcesOf(language, text))
          .to.throw(Refusal)
          .with.property('status', 403);
      });
    }

    const expectAnswerOrRefusal = (text) => {
      const names = Object.values(unlessRefused(() => sourcesOf(language, text)) ?? {}).flat();
      for (const name of names) expect(text).to.include(name);
    };

    it('answers or refuses any damaged statement', () => {
      const statements = damaged([...reads.map(([text]) => text), ...refuses]);
      fc.assert(fc.property(statements, expectAnswerOrRefusal), { seed: 1, numRuns: amount(3000) });
    });

    it('answers or refuses long repetitions', () => {
      for (const piece of ['(', '"', "'", '/*', '1', '1.', '*.1', '-', 'a,', ' ', '|', 'source=', '1-- \n']) {
        expectAnswerOrRefusal(
          ({ ppl: 'source=a', esql: 'FROM a' }[language] ?? 'SELECT * FROM a') + piece.repeat(50_000),
        );
      }
    });
  });
}

describe('printing a statement', () => {
  const PRINTS = [
    ['sql', 'SELECT count(*), a+1,  a + 1\r\n\tFROM a', 'SELECT count(*), a+1,  a + 1\r\n\tFROM a'],
    ['sql', 'SELECT c-- FROM b\nFROM a', 'SELECT c         \nFROM a'],
    ['opensearchSql', "SELECT '-- /*' /* 😀\n*/ FROM a", "SELECT '-- /*'     \n   FROM a"],
    ['opensearchSql', 'SELECT (1)/**/- /**/-1', 'SELECT (1)    -     -1'],
    ['ppl', 'source=a/**/b // c', 'source=a    b     '],
    ['esql', 'FROM a/*,b*/| EVAL `//` = "/*"', 'FROM a      | EVAL `//` = "/*"'],
    ['eql', 'any /* /* a */ */ where ?b : "\\u{a}//" // c', 'any               where ?b : "\\u{a}//"     '],
  ];
  for (const [language, text, printed] of PRINTS) {
    it(`${language}: ${JSON.stringify(text)}`, () => {
      expect(printStatement(language, text)).to.equal(printed);
    });
  }

  // The oracle knows only quotes, and ends them as each of the engine's lexers would.
  const escaped = (quote) => `${quote}(?:[^${quote}\\\\]|\\\\.)*${quote}`;
  const plain = (quote) => `${quote}[^${quote}]*${quote}`;
  const ELASTICSEARCH = [plain("'"), plain('"'), plain('`')];
  const PLUGIN = [escaped("'"), escaped('"'), escaped('`')];
  const DRUID = [escaped("'"), r`".*?(?<!\\)"`, plain('`'), r`[@:]\{[^}]*\}`, '\\d`'];
  const PIPED = ['""".*?"{3,5}', escaped('"'), plain('`')];
  const GRAMMARS = {
    sql: { quotes: [ELASTICSEARCH], comment: /--|\/\*/ },
    opensearchSql: { quotes: [PLUGIN, DRUID], comment: /--|\/[*/]|#/ },
    ppl: { quotes: [PLUGIN], comment: /\/[*/]/ },
    esql: { quotes: [PIPED], comment: /\/[*/]/ },
    eql: { quotes: [PIPED], comment: /\/[*/]/ },
  };
  const EQL = ['sequence by a [b where c : "d\\"" /* e */] ![any where `f` / 2 > """\\"""] // g'];

  for (const [language, { quotes, comment }] of Object.entries(GRAMMARS)) {
    it(`gives ${language} without comments, whose quotes every lexer ends alike`, () => {
      const { reads, refuses } = LANGUAGES[language] ?? {};
      const statements = damaged(reads ? [...reads.map(([text]) => text), ...refuses] : EQL);
      const sources = (text) => reads && unlessRefused(() => sourcesOf(language, text));
      let changed = 0;
      const property = fc.property(statements, (text) => {
        const printed = unlessRefused(() => printStatement(language, text));
        if (printed === undefined) return;
        if (printed !== text) changed++;
        expect(printStatement(language, printed)).to.equal(printed);
        expect(sources(printed)).to.deep.equal(sources(text));
        const outsides = quotes.map((forms) =>
          printed.replace(new RegExp(forms.join('|'), 'gs'), (quoted) => '§'.repeat(quoted.length)),
        );
        for (const outside of outsides) {
          expect(outside).to.equal(outsides[0]).and.not.match(comment);
          expect(outside).not.to.match(/['"`\\]|[^ -~§\t\r\n]/);
        }
      });
      fc.assert(property, { seed: 2, numRuns: 2000 });
      expect(changed).to.be.above(50);
    });
  }
});
