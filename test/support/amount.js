export const IS_FULL_RUN = process.env.SEARCHWARDEN_TEST_FULL === 'true';

/** How many cases to generate: all in the full run, else a quarter. */
export const amount = (full) => (IS_FULL_RUN ? full : Math.ceil(full / 4));
