import Mocha from 'mocha';
import { chosenEngines } from './engine.ts';
import { skippedSuites } from './suites.ts';

const causeOf = (suite) => suite && (skippedSuites.get(suite) ?? causeOf(suite.parent));

/** Mocha's usual report, closed by what did not run and a line that any CI can read. */
export default class Reporter extends Mocha.reporters.Spec {
  #skips = [];

  constructor(runner, options) {
    super(runner, options);
    runner.on('pending', (test) => this.#skips.push(causeOf(test) ?? { why: 'for no stated reason' }));
  }

  epilogue() {
    super.epilogue();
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
