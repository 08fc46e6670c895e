// The twin test's mappings and reads, each compared with a physical copy of the user's share.
// MIRROR_WORLDS and MIRROR_SEED make a longer or another run.
import { expect } from 'chai';
import { Pool } from 'undici';
import { abilitiesOf } from '../generate/abilities.js';
import { diceOf } from '../generate/dice.js';
import { loadWorld, removeWorld } from '../generate/load.js';
import { OWN } from '../generate/names.js';
import { randomRequests } from '../generate/requests.js';
import { entryOf } from '../generate/rules.js';
import { randomWorld } from '../generate/world.js';
import { comparable, firstDifference, withoutExcludedEmpties } from './compare.js';
import { copyableRules, copyOf } from './copy.js';
import { isKnown } from './known.js';
import { eachEngine, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';
import { itemsOf } from '../twin/judge.js';
import { send } from '../twin/stage.js';
import { amount } from '../../test/support/amount.js';

const WORLDS = Number(process.env.MIRROR_WORLDS ?? amount(3));
const SEED = Number(process.env.MIRROR_SEED ?? 1);
const READS =
  /^(GET \/(_search|_msearch|_count|_mget|\{index\}\/_(doc|source)\/\{_id\})|.*(scroll|_pit|point_in_time))$/;

/** In a point in time, Elasticsearch ends a hit's sort values with its place among all documents. */
const withoutShardDocs = (text, { route }) =>
  route.endsWith('/_pit') ? text.replace(/("sort":\[[^\]]*?),?\d+\]/g, '$1]') : text;

eachEngine('generated mappings', (engine) => {
  const prefix = uniquePrefix('copied');

  /** Loads a world for one user, and their copy of it. */
  async function loadWithCopy(seed, can) {
    const [user, copier] = [`${prefix}${seed}u`, `${prefix}${seed}c`];
    // A refused document leaves a deleted one behind, which statistics count. So the accepted ones are loaded again.
    const accepted = await loadWorld(engine, { ...randomWorld(seed, can), constantScore: false }, [user]);
    await removeWorld(engine, [user]);
    const loaded = await loadWorld(engine, accepted, [user]);
    const live = JSON.parse((await engine.get(`/${user}-*/_mapping`)).text.replaceAll(user, OWN));
    const mappingOf = ({ name }) => live[`${OWN}-${name}`].mappings;
    const indices = loaded.indices.map((index) =>
      index.rules ? { ...index, rules: copyableRules(index, mappingOf(index)) } : index,
    );
    const granted = indices.filter(({ rules }) => rules);
    const readsInFull = (target) =>
      granted.some(({ name, rules }) => `${OWN}-${name}` === target && !rules.dls && !rules.fls);
    await loadWorld(
      engine,
      { indices: granted.map((index) => copyOf(index, mappingOf(index), readsInFull)) },
      [copier],
    );
    const role = {
      cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS_RO', 'indices:data/read/*'],
      index_permissions: granted.map(({ name, rules }) => ({
        index_patterns: [`${user}-${name}`],
        allowed_actions: ['SGS_READ'],
        ...entryOf(rules),
      })),
    };
    return { world: { ...loaded, indices }, user, copier, role };
  }

  it(`give the copy's answer or a refusal: ${WORLDS} worlds from seed ${SEED}`, async function () {
    this.timeout(0);
    const can = await abilitiesOf(engine);
    const worlds = [];
    for (let seed = SEED; seed < SEED + WORLDS; seed++) worlds.push(await loadWithCopy(seed, can));
    const files = {
      'sg_roles.yml': Object.fromEntries(worlds.map(({ user, role }) => [user, role])),
      'sg_internal_users.yml': usersFile(Object.fromEntries(worlds.map(({ user }) => [user, [user]]))),
      'searchwarden.yml': { members_grant_name: true },
    };
    const sidecar = await startSidecar({ upstream: engine, files });
    const pools = [new Pool(sidecar.url), new Pool(engine.url)];
    const tally = { equal: 0, failedAlike: 0, refused: 0, known: 0 };
    const differences = [];

    async function compare({ world, user, copier }, drawn) {
      // Beside the copy lie all other tests' indices.
      const request = JSON.parse(
        JSON.stringify(drawn).replace(/(?<="path":"\/|"index":")(\*|_all)/g, `${OWN}-*`),
      );
      const replies = await Promise.all([send(pools[0], user, request), send(pools[1], copier, request)]);
      const [got, wanted] = replies.map((steps) => steps.flatMap(itemsOf));
      const [{ path, body }] = request.steps;
      // An engine fails a whole msearch for one item that it cannot parse.
      if (path === '/_msearch' && got.length !== wanted.length) return;
      for (const [at, reply] of got.entries()) {
        const asked = JSON.stringify(
          path === '/_msearch' ? body[at] : [request.steps[0].path, request.steps[at]],
        );
        const hasExcludes = /excludes"/.test(asked + JSON.stringify(body?._source));
        const [ours, theirs] = [reply, wanted[at]].map(({ status, text }) => {
          const parsed = comparable(withoutShardDocs(text, request), '');
          return [status, hasExcludes ? withoutExcludedEmpties(parsed) : parsed];
        });
        const difference = firstDifference(ours, theirs);
        if (reply.text.includes('security_exception')) tally.refused++;
        else if (!difference) tally[reply.status === 200 ? 'equal' : 'failedAlike']++;
        else if (isKnown({ ours: reply, copy: wanted[at], asked, difference, world })) tally.known++;
        else differences.push(`seed ${world.seed} ${difference}\n${asked}`);
        // The later steps go on from this one.
        if (path !== '/_msearch' && (difference || reply.status !== 200)) break;
      }
    }

    try {
      for (const each of worlds) {
        const requests = randomRequests(diceOf(each.world.seed), can, each.world, 300);
        for (const request of requests.filter(({ route }) => READS.test(route))) await compare(each, request);
      }
    } finally {
      await Promise.all([sidecar.stop(), ...pools.map((pool) => pool.close())]);
      await removeWorld(
        engine,
        worlds.flatMap(({ user, copier }) => [user, copier]),
      );
    }
    if (process.env.MIRROR_WORLDS)
      console.log(`      ${JSON.stringify({ ...tally, different: differences.length })}`);
    expect(
      differences
        .toSorted((a, b) => a.length - b.length)
        .slice(0, 5)
        .join('\n\n'),
    ).to.equal('');
    expect(tally.equal, 'most reads must get an answer to compare').to.be.above(2 * tally.refused);
  });
});
