// Random roles, documents and searches, each compared with a physical copy of the user's share.
// MIRROR_REQUESTS and MIRROR_SEED make a longer or another run.
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { comparable, firstDifference, hasFailed } from './compare.js';
import { diceOf } from './dice.js';
import { randomUsers, searchGrammar } from './grammar.js';
import { buildWorld, person } from './world.js';
import { eachEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';
import { amount } from '../../test/support/amount.js';

const REQUESTS = Number(process.env.MIRROR_REQUESTS ?? amount(600));
const SEED = Number(process.env.MIRROR_SEED ?? 1);
const PER_WORLD = 5000;
const USERS = 6;
const BATCH = 20;
/** The only refusals allowed: where indices differ on a field, and no branch for each can be written. */
const EXPECTED_REFUSAL =
  /which you see in only some of these indices|below other terms or a histogram, on several shards/;

/** Which shard's error comes first may differ. A refusal or a crash of ours is no such failure. */
const haveFailedAlike = (ours, theirs) =>
  hasFailed(ours) && hasFailed(theirs) && ours.status === theirs.status;

eachEngine('random searches', (engine) => {
  for (let done = 0; done < REQUESTS; done += PER_WORLD) {
    const seed = SEED + done;
    const requests = Math.min(PER_WORLD, REQUESTS - done);

    it(`equal those on a physical copy: ${requests} with seed ${seed}`, async function () {
      this.timeout(120_000 + requests * 200);
      const dice = diceOf(seed);
      const prefix = uniquePrefix('random');
      const people = (first, count) => Array.from({ length: count }, (_, at) => person(first + at, dice));
      const users = randomUsers(dice, USERS);
      const files = await buildWorld(engine, prefix, { a: people(1, 40), b: people(41, 20) }, users);
      files['sg_internal_users.yml'] = usersFile(
        Object.fromEntries(Object.keys(users).map((name) => [name, [name]])),
      );
      const sidecar = await startSidecar({ upstream: engine, files });
      const search = searchGrammar(dice);
      const tally = { answered: 0, failedInBoth: 0, refused: 0 };
      const differences = [];
      try {
        for (let sent = 0; sent < requests && differences.length < 20; sent += BATCH) {
          const user = dice.pick(Object.keys(users));
          const items = Array.from({ length: BATCH }, () => [dice.pick(['a', 'b', 'staff', '*']), search()]);
          const path = `/_msearch?typed_keys=${dice.chance(0.3)}`;
          const ask = async (client, own) => {
            const reply = await client.post(
              path,
              items.flatMap(([index, body]) => [{ index: own + index }, body]),
            );
            expect(reply.status, reply.text).to.equal(200);
            return [reply.json.responses, comparable(reply.text, own).responses];
          };
          const [[guarded, got], [copied, wanted]] = await Promise.all([
            ask(sidecar.as(user), `${prefix}all-`),
            ask(engine, `${prefix}${user}-`),
          ]);
          items.forEach(([index, body], at) => {
            if (EXPECTED_REFUSAL.test(guarded[at].error?.reason)) tally.refused++;
            else if (haveFailedAlike(guarded[at], copied[at])) tally.failedInBoth++;
            else if (isDeepStrictEqual(got[at], wanted[at])) tally.answered++;
            else {
              const errors = [guarded[at], copied[at]].map(({ error, _shards }) => error ?? _shards.failures);
              differences.push(
                `${firstDifference(got[at], wanted[at])}\n${JSON.stringify({ index, body, errors, grants: users[user] })}`,
              );
            }
          });
        }
      } finally {
        await sidecar.stop();
        await engine.must(
          'DELETE',
          `/${['all', ...Object.keys(users)].flatMap((own) => [`${prefix}${own}-a`, `${prefix}${own}-b`])}`,
        );
      }
      if (process.env.MIRROR_REQUESTS) console.log(`      ${JSON.stringify(tally)}`);
      if (differences.length > 0)
        expect.fail(
          differences
            .toSorted((a, b) => a.length - b.length)
            .slice(0, 8)
            .join('\n\n'),
        );
      expect(tally.answered, 'most searches must get an answer to compare').to.be.above(requests * 0.6);
    });
  }
});
