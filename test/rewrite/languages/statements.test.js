import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { printStatement, sourcesOf } from '../../../src/rewrite/languages/sources.ts';

const r = String.raw;

/** A statement that is read has its indices beside it. One that is refused has the part that is in doubt. */
const SQL = {
  reads: [
    ['(SELECT * FROM a) UNION ALL (SELECT * FROM b)', 'a b'],
    ['SELECT * FROM a UNION ALL SELECT x, y FROM b MINUS SELECT x, y FROM c', 'a b c'],
    ['SELECT * FROM a WHERE x = 1 LIMIT 10, 20', 'a'],
    ['SELECT * FROM a JOIN b ON subgroup by, c', 'a b c'],
    ['SELECT * FROM a JOIN b ON x = all selected, c', 'a b c'],
    ['SELECT * FROM a JOIN b USING (x), c', 'a b c'],
    ['SELECT * FROM a AS x JOIN b AS "y z" ON 1 = 1, c `w`, d long_name', 'a b c d'],
    ['SELECT * FROM a-2026.01-02.*, b.1.2, c.10*', 'a-2026.01-02.* b.1.2 c.10*'],
    ['SELECT fromage, x.joined, wherefrom, "a.from", \'*join\', `.into`, 6 / 2 FROM a', 'a'],
    ['SELECT EXTRACT(SELECT x FROM a), f(x FROM b), EXTRACT(x y FROM c)', 'a b c'],
    ['SELECT EXTRACT(SELECT FROM a), EXTRACT(x JOIN b)', 'a b'],
    [r`SELECT "a\b""c", 'd\e', ${'`f\\g``h`'} FROM a`, 'a'],
    ['SELECT FROM a', 'a'],
    ['SELECT * FROM select', 'select'],
    ['SELECT 1 -- FROM b\r\nFROM a', 'a'],
  ],
  refuses: [
    ['[SELECT 1]', '['],
    ['(SHOW TABLES)', '('],
    ['SELECT * FROM a, (SHOW TABLES)', '('],
    ['SELECT * FROM a b c', 'b'],
    ['SELECT * FROM a AS b c', 'as'],
    ['SELECT * FROM a b.c', 'b.c'],
    ['SELECT * FROM a 1b', '1b'],
    ['SELECT * FROM a :where', ':'],
    ['SELECT * FROM a b xjoin c', 'b'],
    ['SELECT * FROM a b joins c', 'b'],
    ['SELECT * FROM a.1b', 'a.1b'],
    ['SELECT * FROM 1a', '1a'],
    ['SELECT * FROM "b c"', 'b c'],
    ['SELECT * FROM `x.DATASOURCES`', '`x.datasources`'],
    ['SELECT 1FROM secret', '1from'],
    ['SELECT 1.5e3JOIN secret', '1.5e3join'],
    ['SELECT x INTO secret', 'into'],
    ['SELECT 1; SELECT * FROM a', ';'],
    ['SELECT a/* x */b FROM a', '/* x */b from a'],
    ['SELECT 1 // FROM secret', '// from secret'],
    ['SELECT 1 -- x\r FROM secret', '-- x\r from secret'],
    [r`SELECT "a\" FROM secret`, r`"a\" from secret`],
    [r`SELECT "a\" FROM secret " FROM a`, r`"a\" from secret " from a`],
    ['SELECT `a\\` FROM secret', '`a\\` from secret'],
  ],
};

const LANGUAGES = {
  sql: SQL,
  opensearchSql: SQL,
  ppl: {
    reads: [
      ['source=a |', 'a'],
      ['search resource=1 _index=2 my_source=3 sourced=4 source.ip=5 source=a,b,c', 'a b c'],
      ['search source source=a', 'a'],
      ['source=a | where x = "b\\"""" or `c\\```` = 4 / 2', 'a'],
      ['source=a | left outer join on x = y b, c, d', 'a d c b'],
      ['source=a | join x [ source=b ]', 'a b'],
      ['source=a | join on x in [ source=c ] b', 'a b c'],
      ['source=a | appendpipe [ where x in [ source=b ] | head 1 ] | append [ ]', 'a b'],
      ['source=a | appendcol override=(x in [ source=b ]) [ head 1 ]', 'a b'],
      ["source=a | where query_string([x], 'y') or simple_query_string([x, y], 'z')", 'a'],
      ["source=a | where multi_match([source=b], 'y')", 'a b'],
      ['source=a // | lookup b.\n| head 1 /* a comment */', 'a'],
    ],
    refuses: [
      ['multisearch', 'multisearch'],
      ['multisearch [ source=a ] b', 'b'],
      ['multisearch (source=a)', '('],
      ['describe source=a', 'describe'],
      ['search 1source=a', 'search'],
      ['source-source=a', 'source-source'],
      ['search source=a 1index=secret', '1index'],
      ['search source=a x-source=secret', 'x-source'],
      ['search source=a x.source-source=secret', 'x.source-source'],
      ['source=a, b.secret', 'b.secret'],
      ['source=a (secret)', '('],
      ['source=a | append secret', 'secret'],
      ['source=a | append [ secret ]', 'secret'],
      ['source=a | appendcol [ describe secret ]', 'describe'],
      ['source=a | left lookup secret x', 'left'],
      ['source=a | lefty where x', 'lefty'],
      ['source=a | upright where x', 'upright'],
      ['source=a | join on x = y a: secret', 'secret'],
      ['source=a | join on x = y a. secret', 'secret'],
      ['source=a | where (x | lookup secret y)', '|'],
      ['source=a | where f([secret])', 'secret'],
      ['source=a | where [secret]', 'secret'],
      ['source=a | where my_multi_match([secret])', 'secret'],
      ['source=a | where multi_matches([secret])', 'secret'],
      ['source=a | where multi_match([x], [secret])', 'secret'],
    ],
  },
  esql: {
    reads: [
      ['ROW x = 1 IN (FROM a)', 'a'],
      ['FROM "a" METADATA _id', 'a'],
      ['FROM a | WHERE x IN ((FROM b)) OR x NOT IN ((TS c))', 'a b c'],
      ['FROM a | WHERE 1IN (TS b)', 'a b'],
      ['FROM a | EVAL x = f(FROM b)', 'a b'],
      ['FROM a | WHERE x IN (rows, 1) AND y IN (parts) AND inner(ts, 1) AND (ts > 4 / 2)', 'a'],
      ['FROM a | WHERE x IN (f(ts, 1), (row))', 'a'],
      ['FROM a | WHERE (ts > 1) | ENRICH hosts WITH x', 'a'],
      ['FROM a | LOOKUP JOIN b ON x IN (FROM c)', 'a c'],
      ['FROM a | EVAL `b``c` = """d "e""""" /* FROM f */ // FROM g\n| LIMIT 1', 'a'],
    ],
    refuses: [
      ['FROM a METADATA _id.x', '_id.x'],
      ['FROM a METADATA "x"', '"x"'],
      ['FROM METADATA _id', undefined],
      ['FROM [FROM a]', '['],
      ['FROM (row "a")', '('],
      ['FROM :a', ':a'],
      ['FROM a | FORK secret', 'secret'],
      ['FROM a | FORK (FROM secret)', 'from'],
      ['FROM a | INNER JOIN secret ON x', 'inner'],
      ['FROM a | LOOKUP x secret ON y', 'lookup'],
      ['FROM a | ENRICH other:p', 'other:p'],
      ['FROM a | ENRICH "p q"', '"p q"'],
      ['FROM a | WHERE x IN (SHOW INFO)', 'show'],
    ],
  },
};

for (const [language, { reads, refuses }] of Object.entries(LANGUAGES)) {
  describe(`a statement in ${language}`, () => {
    for (const [text, names] of reads) {
      it(`${JSON.stringify(text)} reads ${names}`, () => {
        expect(sourcesOf(language, text).sources).to.eql(names.split(' '));
      });
    }

    for (const [text, part] of refuses) {
      it(`${JSON.stringify(text)} is refused`, () => {
        expect(() => sourcesOf(language, text))
          .to.throw(Refusal, `uncertain because of ${part === undefined ? 'a missing part' : `[${part}]`}`)
          .with.property('status', 403);
      });
    }
  });
}

describe('a statement in any language', () => {
  const nested = (depth) => `SELECT ${'('.repeat(depth)}1${')'.repeat(depth)}`;
  const malformed = [
    ['a bracket that is not opened', 'SELECT 1) FROM a', 'unexpected [)]'],
    ['brackets that do not match', 'SELECT (1] FROM a', 'unexpected []]'],
    ['a bracket that is not closed', 'SELECT (1 FROM a', 'not closed'],
    ['brackets too deep', nested(100), 'nested more than 100 deep'],
    ['over a million characters', 'SELECT 1'.padEnd(1_000_001), 'longer than 1000000'],
  ];
  for (const [what, text, reason] of malformed) {
    it(`is malformed with ${what}`, () => {
      expect(() => sourcesOf('sql', text))
        .to.throw(Refusal, reason)
        .with.property('status', 400);
    });
  }

  it('may come up to those limits', () => {
    expect(sourcesOf('sql', `${nested(99)} FROM a`.padEnd(1_000_000)).sources).to.eql(['a']);
  });

  it('is quoted only briefly in a refusal', () => {
    expect(() => sourcesOf('sql', 'x'.repeat(100))).to.throw(Refusal, `[${'x'.repeat(40)}]`);
  });
});

describe('a statement in EQL', () => {
  const kept = ['any where `a``b c` == 4 / 2', 'any where a == """b "// c""""" and d', r`a : "b\"// c"`];
  for (const text of kept) it(`keeps ${text}`, () => expect(printStatement('eql', text)).to.equal(text));

  it('loses its comments', () => {
    expect(printStatement('eql', 'a // bc\nd /* e /* fg */ */ h')).to.equal('a      \nd                  h');
  });

  for (const text of ['a /* b', 'a : ?"b"', "a : 'b'", 'a : "b\nc"', '`a']) {
    it(`is refused as ${JSON.stringify(text)}`, () => {
      expect(() => printStatement('eql', text))
        .to.throw(Refusal, 'simplify its quotes and comments')
        .with.property('status', 403);
    });
  }
});
