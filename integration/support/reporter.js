import Mocha from 'mocha';
import { missingTools } from './suites.ts';

/** Mocha's usual report, closed by what was skipped and a line that any CI can read. */
export default class Reporter extends Mocha.reporters.Spec {
  epilogue() {
    super.epilogue();
    const { passes, failures, pending } = this.stats;
    for (const tool of missingTools)
      console.log(`Skipped the tests that need ${tool}: install it to run them.`);
    console.log(`${passes} passed, ${failures} failed${pending ? `, ${pending} skipped` : ''}`);
  }
}
