// Loaded into a Searchwarden process with --import, to set its clock and to learn which variables it reads.
const { CLOCK_START, LIST_VARIABLES } = process.env;

if (CLOCK_START) {
  const trueNow = Date.now;
  const offset = Number(CLOCK_START) - trueNow();
  Date.now = () => trueNow() + offset;
  globalThis.Date = new Proxy(Date, {
    construct: (date, given) => new date(...(given.length > 0 ? given : [date.now()])),
  });
}

if (LIST_VARIABLES) {
  const read = new Set();
  const noting = (trap) => (env, name) => (read.add(String(name)), trap(env, name));
  process.env = new Proxy(process.env, { get: noting(Reflect.get), has: noting(Reflect.has) });
  process.on('exit', () => console.log([...read].map((name) => `\nreads ${name}`).join('')));
}
