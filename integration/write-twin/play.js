// Plays one world on both twins.
import { ledgerOf, refresh } from './contents.js';
import { firstDifference } from './difference.js';
import { pathOf } from './names.js';
import {
  asDocumented,
  comparable,
  ERRORS_OF_DOCUMENTS,
  isRefusedToAll,
  outcomesOf,
  withFirstErrors,
  withoutRefused,
} from './replies.js';

async function pinOn(side, { pinned }) {
  return pinned && (await side.send({ method: 'GET', path: pathOf(pinned.index, '_doc', pinned.id) })).body;
}

/** Sends an operation as the user, and to the twin what was not refused. */
async function exchange({ user, ours, twin }, profile, operation, refusedOf) {
  if (operation.searches) await Promise.all([ours, twin].map(refresh));
  const reply = await user.send(operation, await pinOn(ours, operation));
  const refused = await refusedOf(operation, reply);
  if (!refused.includes(false)) return { reply, refused };
  if (operation.knownStatus)
    return {
      reply,
      refused,
      difference: firstDifference({ status: reply.status }, { status: operation.knownStatus }),
    };
  const rest = withoutRefused(operation, reply, refused);
  const twinReply = await twin.send(asDocumented(rest.operation, profile), await pinOn(twin, operation));
  const expected = comparable(withFirstErrors(twinReply, rest.reply, profile), profile, true);
  const difference = firstDifference(comparable(rest.reply, profile), expected);
  return { reply, refused, twinReply, difference };
}

/**
 * The contents are compared after each `stretch` of operations, and after any that can change much.
 * It stops when they differ, and unless `goesOn` also when two replies do.
 */
export async function playWorld(sides, { seed, profile, setUp, operations }, { stretch, goesOn }) {
  const onBoth = (path) =>
    Promise.all([sides.ours, sides.twin].map(({ must }) => must({ method: 'POST', path })));
  const ledger = ledgerOf(sides, profile);
  const isMissing = async (index) =>
    (await sides.ours.send({ method: 'HEAD', path: pathOf(index) })).status === 404;
  const isRefused = async (operation, outcome) => {
    const { status, error, _index = operation.index, _id = operation.id } = outcome;
    if (isRefusedToAll(operation, outcome)) return true;
    if (!profile.hasRules) return false;
    // A 409 is the documented answer where an id is taken by a document that the user may not write.
    if (status === 409 && ledger.isLocked(_index, _id)) return true;
    // A guarded write that fails is not sent, and so does not leave an empty index behind.
    if (ERRORS_OF_DOCUMENTS.test(error?.type)) return isMissing(_index);
    // Whoever may create is never refused a write without an id.
    if (profile.onlyAppends && _id == null) return false;
    return status === 403 && error?.type === 'security_exception';
  };
  const refusedOf = (operation, reply) =>
    Promise.all(outcomesOf(reply).map((outcome) => isRefused(operation, outcome)));
  const [played, faults] = [[], []];

  await ledger.lockAway();
  const atStart = await ledger.check();
  if (atStart) throw new Error(`the twins of seed ${seed} start unequal: ${JSON.stringify(atStart)}`);
  if (setUp.closed) await onBoth(pathOf(setUp.closed, '_close'));
  // Naming an index that the sidecar does not know makes it list them again.
  await sides.user.send({ method: 'GET', path: '/OWN-missing/_count' });

  for (const [position, operation] of operations.entries()) {
    const { difference, refused, ...replies } = await exchange(sides, profile, operation, refusedOf);
    const outcomes = outcomesOf(replies.reply);
    played.push({
      kind: operation.kind,
      profile,
      writes: outcomes.length,
      succeeded: outcomes.filter(({ status }) => status < 300).length,
      refused: refused.filter(Boolean).length,
    });
    ledger.noteDeletions(replies.reply);
    if (profile.writes === 'none' || (profile.writes && operation.givesAway)) await ledger.lockAway();

    const isLast = position === operations.length - 1;
    if (isLast) await onBoth('/OWN-*/_open?expand_wildcards=all');
    const isDue = isLast || difference || operation.searches || operation.manages || position % stretch === 0;
    const damage = isDue ? await ledger.check() : undefined;
    if (difference || damage)
      faults.push({ seed, profile, position, operation, ...replies, difference, damage });
    if (damage || (difference && !goesOn)) break;
  }
  return { played, faults };
}
