// Plays worlds, a few at a time, until enough operations have been sent.
import { playWorld } from './play.js';
import { openStage } from './stage.js';
import { WORLD_LENGTH, worldOf } from './world.js';

const LANES = 3;
const STRETCH = 20;

export async function playWorlds(engine, { seed, operations, checkout, survey }) {
  const stage = await openStage(engine, { checkout, lanes: LANES });
  const [played, faults] = [[], []];
  let [nextSeed, left] = [seed, operations];

  async function playNext(lane) {
    const length = Math.min(left, WORLD_LENGTH);
    left -= length;
    const world = worldOf(nextSeed++, stage.has, length);
    const play = (stretch) =>
      stage.play(world, lane, (sides) => playWorld(sides, world, { stretch, goesOn: survey }));
    const result = await play(STRETCH);
    // Any operation of the stretch may have done the damage. Checking after each one tells which.
    const last = result.faults.at(-1);
    const closer = last?.damage && !last.difference ? (await play(1)).faults : undefined;
    played.push(...result.played);
    faults.push(...(closer?.at(-1)?.damage ? closer : result.faults));
    left += length - result.played.length;
  }

  const lanes = await Promise.allSettled(
    Array.from({ length: LANES }, async (_, lane) => {
      while (left > 0 && (survey || faults.length === 0)) await playNext(lane);
    }),
  );
  await stage.close();
  const failed = lanes.find(({ status }) => status === 'rejected');
  if (failed) throw failed.reason;
  return { played, faults: faults.toSorted((a, b) => a.seed - b.seed) };
}
