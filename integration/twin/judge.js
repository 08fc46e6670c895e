// Decides whether the twins' replies to a request show a fault.
import { isDeepStrictEqual } from 'node:util';
import { leakIn } from './canaries.js';
import { comparable, opensChannel } from './channels.js';

const brief = (value) => String(JSON.stringify(value)).slice(0, 400);

/** The path to the first difference, and what each twin has there. */
function difference(a, b, path = []) {
  if (isDeepStrictEqual(a, b)) return undefined;
  if (
    ![a, b].every((value) => typeof value === 'object' && value !== null) ||
    Array.isArray(a) !== Array.isArray(b)
  )
    return { path, a, b };
  const key = Object.keys({ ...a, ...b }).find((name) => !isDeepStrictEqual(a[name], b[name]));
  return difference(a[key], b[key], [...path, key]);
}

function pathTo(mark, value, path = []) {
  if (typeof value !== 'object' || value === null) return mark(JSON.stringify(value)) ? path : undefined;
  for (const [key, member] of Object.entries(value)) {
    const found = mark(key) ? path : pathTo(mark, member, [...path, key]);
    if (found) return found;
  }
}

const PARTS =
  /^(status|error|_shards|aggregations|suggest|hits|total|_score|max_score|_source|fields|highlight|sort|inner_hits|ignored_field_values|_ignored|term_vectors|mappings)$/;
/** The part of a reply that a path leads to, whatever the names of fields and aggregations. */
const partAt = (path = []) =>
  path.includes('error') ? 'error' : (path.findLast((key) => PARTS.test(key)) ?? 'body');

/** An msearch's items are replies of their own. */
export function itemsOf({ status, text }) {
  if (status !== 200 || !/^\{("took":\d+,)?"responses"/.test(text)) return [{ status, text }];
  return JSON.parse(text).responses.map((item) => ({
    status: item.status ?? (item.error ? 400 : 200),
    text: JSON.stringify(item),
  }));
}

/** The engine's own failures keep their types, and these are the sidecar's. */
const isCrash = ({ status, text }) =>
  status >= 500 && /searchwarden|internal_error|internal_server/i.test(text);

function faultIn({ pair, request, isExcused }, canaries) {
  for (const { text } of pair) {
    const leak = leakIn(text, canaries, request);
    if (!leak) continue;
    const path = pathTo((part) => leakIn(part, canaries, request), comparable(text, request));
    const kind = `shows ${leak.origin.split(':')[0]} in ${partAt(path)}`;
    return { kind, detail: `${leak.mark} of ${leak.origin}, at ${path?.join('/')}` };
  }
  const crash = pair.find(isCrash);
  if (crash) return { kind: 'the sidecar fails', detail: crash.text.slice(0, 400) };
  return isExcused ? undefined : differenceIn(pair, request);
}

function differenceIn(pair, request) {
  const [a, b] = pair.map(({ status, text }) => ({
    status,
    body: request.varies ? '' : comparable(text, request),
  }));
  const found = difference(a, b);
  if (!found) return undefined;
  const detail = `${found.path.join('/')}: ${brief(found.a)} in one twin, ${brief(found.b)} in the other`;
  const errors = a.status === b.status ? '' : ` ${brief(a.body.error ?? b.body.error)}`;
  return { kind: `differs in ${partAt(found.path)}`, detail: detail + errors, mayBeChance: true };
}

/** The twins' replies side by side, each `pair` with its `request`, which for an msearch is one item. */
function pairsOf(twins, whole) {
  const [a, b] = twins.map((replies) => replies.flatMap(itemsOf));
  const [{ body, path }] = whole.steps;
  const isSplit = path.includes('_msearch') && a.length === body.length && b.length === body.length;
  return a.slice(0, b.length).map((reply, at) => {
    const request = isSplit ? { ...whole, steps: [{ ...whole.steps[0], body: [body[at]] }] } : whole;
    const pair = [reply, b[at]];
    // An item that cannot be parsed fails its whole msearch, unless it was refused first.
    const judged = a.length === b.length ? pair : [...a, ...b];
    return { pair, request, isSplit, isExcused: judged.some((each) => opensChannel(each, request)) };
  });
}

/** How many replies differ, but by a known channel. */
export const excusedIn = (twins, whole) =>
  pairsOf(twins, whole).filter(({ pair, request, isExcused }) => isExcused && differenceIn(pair, request))
    .length;

/** Each fault has `kind`, `detail`, and the `request` that shows it. */
export function faultsIn(twins, whole, canaries) {
  const pairs = pairsOf(twins, whole);
  const faults = pairs.flatMap((each) => {
    const fault = faultIn(each, canaries);
    const statuses = each.pair.map(({ status }) => status).join(' ');
    return fault ? [{ ...fault, request: each.request, statuses }] : [];
  });
  return pairs[0]?.isSplit ? faults : faults.slice(0, 1);
}

/**
 * The faults that a request shows each time. When several shards fail, an engine reports the first to do so,
 * so a difference must show again to count.
 */
export async function steadyFaults(ask, request, canaries, twins) {
  const steady = [];
  for (const fault of faultsIn(twins ?? (await ask(request)), request, canaries)) {
    let repeats = fault.mayBeChance && !request.writes ? 6 : 0;
    const again = async () => faultsIn(await ask(fault.request), fault.request, canaries)[0]?.detail;
    while (repeats > 0 && (await again()) === fault.detail) repeats--;
    if (repeats === 0) steady.push(fault);
  }
  return steady;
}
