// Compares our regular expressions with those of a real JVM. REGEX_SEED and REGEX_PATTERNS make another or a longer run.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { compileRegex, PatternError } from '../../src/common/regex.ts';
import { EVERYDAY_MASKS, EVERYDAY_TEXTS } from '../../test/common/everyday-masks.js';
import { samples } from './samples.js';
import { needsTool } from '../support/index.ts';

const SEED = Number(process.env.REGEX_SEED ?? 1);
const PATTERNS = Number(process.env.REGEX_PATTERNS ?? 800);
const TEXTS_EACH = 8;

const encode = (text) => Buffer.from(text, 'utf16le').swap16().toString('hex');
const decode = (hex) => Buffer.from(hex, 'hex').swap16().toString('utf16le');

function askJava(java, cases) {
  const lines = cases.flatMap(({ pattern, replacement, texts }) =>
    texts.map((text) => `${[pattern, replacement, text].map(encode).join(' ')}\n`),
  );
  const program = join(import.meta.dirname, 'Replace.java');
  const output = execFileSync(java, [program], {
    input: lines.join(''),
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const [version, ...answers] = output.split(/\r?\n/);
  return { version: Number(version), answers: answers.values() };
}

function unlessRefused(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof PatternError) return undefined;
    throw error;
  }
}

/** Where an older Java differs from the present one, which we follow. */
function hasChangedSince(version, pattern, text) {
  return version < 21 && /\\[bB]/.test(pattern) && /(?!\p{ASCII})[\p{L}\p{Nd}]/u.test(text);
}

describe("regular expressions, beside Java's", () => {
  const java = needsTool('java');

  it('match and replace as Java does, or are refused', function () {
    this.timeout(0);
    const everyday = EVERYDAY_MASKS.map((pattern) => ({
      pattern,
      replacement: '<$0>',
      texts: EVERYDAY_TEXTS,
    }));
    const cases = [...everyday, ...samples(SEED, PATTERNS, TEXTS_EACH)];
    const { version, answers } = askJava(java, cases);
    const counts = { equal: 0, matched: 0, refused: 0, maskedWholly: 0, invalid: 0, skipped: 0 };
    const differences = [];
    for (const { pattern, replacement, texts } of cases) {
      const [granting, takingAway] = [false, true].map((sense) =>
        unlessRefused(() => compileRegex(pattern, sense)),
      );
      const replace = unlessRefused(() => granting?.replacer(replacement));
      for (const text of texts) {
        const [verdict, hex = ''] = answers.next().value.split(' ');
        const replaced = unlessRefused(() => replace?.(text));
        // Where the answer is not known, each of the two senses shows less.
        const verdicts = [granting?.matches(text), takingAway?.matches(text)].join();
        const isRight = [`${verdict},${verdict}`, 'false,true'].includes(verdicts) && verdict !== 'invalid';
        if (!granting) counts[verdict === 'invalid' ? 'invalid' : 'refused']++;
        else if (verdict === 'failed' || hasChangedSince(version, pattern, text)) counts.skipped++;
        else if (!isRight || (replaced !== undefined && replaced !== decode(hex)))
          differences.push({
            pattern,
            replacement,
            text,
            ours: [verdicts, replaced],
            theirs: [verdict, decode(hex)],
          });
        else if (replaced === undefined) counts[replace ? 'maskedWholly' : 'refused']++;
        else {
          counts.equal++;
          if (replaced !== text) counts.matched++;
        }
      }
    }
    const summary = `Java ${version}, seed ${SEED}: ${JSON.stringify({ ...counts, different: differences.length })}`;
    if (process.env.REGEX_PATTERNS) console.log(summary);
    const shortest = differences.sort((one, other) => one.pattern.length - other.pattern.length).slice(0, 20);
    expect(
      differences.length,
      [summary, ...shortest.map((each) => JSON.stringify(each))].join('\n'),
    ).to.equal(0);
    // Neither refusing nor matching nothing is a way to pass.
    expect(counts.refused + counts.maskedWholly, summary).to.be.below(counts.equal / 2);
    expect(counts.matched, summary).to.be.above(counts.equal / 3);
  });
});
