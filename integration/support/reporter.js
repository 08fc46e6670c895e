import Mocha from 'mocha';
import { chosenEngines } from './engine.ts';
import { engineOrigins, realParts, skippedSuites } from './suites.ts';

const causeOf = (suite) => suite && (skippedSuites.get(suite) ?? causeOf(suite.parent));

/** Mocha's usual report, closed by the real programs that ran, what did not run, and a line that any CI can read. */
export default class Reporter extends Mocha.reporters.Spec {
  #skips = [];
  #passes = new Map();

  constructor(runner, options) {
    super(runner, options);
    runner.on('pass', (test) => {
      for (let suite = test.parent; suite; suite = suite.parent)
        this.#passes.set(suite, (this.#passes.get(suite) ?? 0) + 1);
    });
    runner.on('pending', (test) => this.#skips.push(causeOf(test) ?? { why: 'for no stated reason' }));
  }

  epilogue() {
    super.epilogue();
    for (const [name, origin] of engineOrigins) console.log(`Ran on ${name}, ${origin}.`);
    for (const [suite, parts] of realParts)
      console.log(
        `Ran with ${parts.join(', ')}: ${suite.fullTitle()}, ${this.#passes.get(suite) ?? 0} passed.`,
      );
    if (this.options.ignore?.length > 0) {
      console.log(`This was the short run, on ${chosenEngines().join(' and ')}.`);
      console.log('Left to `npm run test:full`: both engines, four times the generated cases, and');
      for (const files of this.options.ignore) console.log(`  ${files}`);
    }
    for (const [why, skips] of Map.groupBy(this.#skips, ({ why }) => why)) {
      const lacking = [...new Set(skips.flatMap(({ lacking }) => lacking))].sort();
      console.log(`Skipped ${skips.length} ${why}: ${lacking.join(', ')}`);
    }
    const { passes, failures, pending } = this.stats;
    console.log(`${passes} passed, ${failures} failed${pending ? `, ${pending} skipped` : ''}`);
  }
}
