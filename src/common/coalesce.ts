/**
 * Shares one run of `work` among concurrent callers. A caller never joins a run that began before the
 * call, so the result is at least as new as the question.
 */
export function coalesce<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let running: Promise<Result> | undefined;
  let queued: Promise<Result> | undefined;
  const start = (): Promise<Result> => {
    queued = undefined;
    running = work().finally(() => (running = undefined));
    return running;
  };
  return () => queued ?? (running ? (queued = running.then(start, start)) : start());
}
