// Plays many worlds: loads each, sends its requests to both twins, and gathers the faults.
import { abilitiesOf } from '../generate/abilities.js';
import { diceOf } from '../generate/dice.js';
import { randomRequests } from '../generate/requests.js';
import { randomWorld } from '../generate/world.js';
import { canariesOf } from './canaries.js';
import { opensChannel } from './channels.js';
import { excusedIn, itemsOf, steadyFaults } from './judge.js';
import { shrinkRequest } from './shrink.js';
import { openStage } from './stage.js';

const WORLDS_FOR_A_SIDECAR = 50;
const WORLDS_AT_ONCE = 2;
const READS_AT_ONCE = 3;
/** Shrinking takes a hundred requests, so a survey does it for only so many faults of a kind in one world. */
const SHRUNK_OF_A_KIND = 2;

async function inParallel(items, width, work) {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: width }, worker));
}

async function playWorld(world, ask, can, run, { tally, faults }) {
  const canaries = canariesOf(world);
  const drawn = randomRequests(diceOf(2 ** 30 + world.seed), can, world, run.requests);
  // A write may depend on those before it.
  const isWanted = ([position, { writes }]) =>
    run.only === undefined || position === run.only || (writes && position < run.only);
  const requests = [...drawn.entries()].filter(isWanted);
  const seen = [];
  let haveParted = false;
  const play = async ([position, request]) => {
    if (faults.length > 0 && !run.survey) return;
    const twins = await ask(request);
    const replies = twins[0].flatMap(itemsOf);
    tally.requests += replies.length;
    tally.answered += replies.filter(({ status }) => status === 200).length;
    const opened = twins.map((steps) => steps.filter((reply) => opensChannel(reply, request)).length);
    haveParted ||= request.writes && opened[0] !== opened[1];
    tally.excused += excusedIn(twins, request);
    run.onReplies?.(request, replies);
    for (const fault of await steadyFaults(ask, request, canaries, twins)) {
      tally.faults++;
      seen.push(fault.kind);
      if (seen.filter((kind) => kind === fault.kind).length <= SHRUNK_OF_A_KIND)
        faults.push({ ...(await shrinkRequest(fault, ask, canaries)), world, position });
    }
  };
  await inParallel(
    requests.filter(([, { writes }]) => !writes),
    READS_AT_ONCE,
    play,
  );
  // Once a write has gone differently, the twins are no longer alike.
  const before = seen.length;
  for (const entry of requests.filter(([, { writes }]) => writes))
    if (seen.length === before && !haveParted) await play(entry);
  tally.worlds++;
  tally.mappings += world.indices.filter(({ rules }) => rules).length;
}

/** OpenSearch compiles only 75 scripts of a kind in five minutes. Null restores that. */
async function limitCompilations(engine, rate) {
  const contexts =
    'aggs aggs_init aggs_map derived_field field filter number_sort score terms_set template update';
  const transient = contexts
    .split(' ')
    .map((context) => [`script.context.${context}.max_compilations_rate`, rate]);
  await engine.must('PUT', '/_cluster/settings', { transient: Object.fromEntries(transient) });
}

/** `run` has `seed`, `worlds`, `requests` for each world, `checkout`, `survey` and `only`. Unless it surveys, it stops at a fault. */
export async function playWorlds(engine, run) {
  const started = Date.now();
  const can = await abilitiesOf(engine);
  const result = {
    tally: { worlds: 0, mappings: 0, requests: 0, answered: 0, excused: 0, faults: 0 },
    faults: [],
  };
  const seeds = Array.from({ length: run.worlds }, (_, at) => run.seed + at);
  // Even seeds have `constant_score`, which is a setting of the whole sidecar.
  const batches = Map.groupBy(
    seeds,
    (seed, at) => `${seed % 2} ${Math.floor(at / WORLDS_FOR_A_SIDECAR / 2)}`,
  );
  const isOver = () => result.faults.length > 0 && !run.survey;
  if (can.scripts) await limitCompilations(engine, 'unlimited');
  for (const batch of batches.values()) {
    if (isOver()) break;
    const worlds = batch.map((seed) => randomWorld(seed, can));
    const stage = await openStage(engine, worlds, run);
    try {
      await inParallel([...worlds.entries()], WORLDS_AT_ONCE, async ([at, world]) => {
        if (isOver()) return;
        await stage.play(at, world, (loaded, ask) => playWorld(loaded, ask, can, run, result));
        result.tally.seconds = Math.round((Date.now() - started) / 1000);
        run.onWorld?.(result.tally, result.faults);
      });
    } finally {
      await stage.close();
    }
  }
  if (can.scripts) await limitCompilations(engine, null);
  return result;
}
