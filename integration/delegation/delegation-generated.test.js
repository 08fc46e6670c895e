import { expect } from 'chai';
import fc from 'fast-check';
import { basic } from '../../test/identity/support.js';
import { sequence } from './changes.js';
import { abilitiesOf, factsIn } from './oracle.js';
import { DELEGATES, startWorld } from './world.js';
import { anyEngine, needsTool, PASSWORD, uniquePrefix } from '../support/index.ts';

const { DELEGATION_SEED = 1, DELEGATION_SEQUENCES = 3, DELEGATION_CHECKOUT } = process.env;
const SNAPSHOTS = '/_searchwarden/logs/snapshots';
const GROUPS = ['crew', 'crew,staff', 'crew,audit'];

const signIn = (name) =>
  GROUPS.includes(name) ? { 'x-user': `guest ${name}`, 'x-groups': name } : basic(name, PASSWORD);

function expectWithin(given, held, what) {
  expect(
    [...given].filter((fact) => !held.has(fact)),
    what,
  ).to.deep.equal([]);
}

/** Plays one sequence, and counts what happened in `tally`. */
async function play(world, { setUp, steps }, tally) {
  const { sidecar, prefix } = world;
  const filled = (value) => JSON.parse(JSON.stringify(value).replaceAll('~', prefix));
  const send = (by, [method, path, body]) =>
    sidecar.as(by).request(method, filled(path), body && filled(body));
  let known = new Map();
  const abilities = async (name) => {
    if (!known.has(name)) known.set(name, await abilitiesOf(world, signIn(name)));
    return known.get(name);
  };
  const everyone = async () => [...DELEGATES, ...GROUPS, ...(await world.storedUsers())];

  async function change({ by, change: request }) {
    await Promise.all((await everyone()).map(abilities));
    const { status, text } = await send(by, request);
    expect(status, text).to.be.below(500);
    tally[status < 300 ? 'changes' : 'refusals']++;
    if (status >= 300) return;
    const before = known;
    known = new Map();
    // Whoever sets a password can do all that the account can.
    const taken = request[2]?.password && filled(request[1]).split('/').at(-1);
    await Promise.all((await everyone()).map(abilities));
    for (const [name, after] of known) {
      const gained = after.difference((name !== taken && before.get(name)) || new Set());
      expectWithin(gained, before.get(by), `what ${name} gained from ${by}`);
      if (gained.size > 0) tally.gains++;
    }
    if (taken) {
      const asRoot = await abilitiesOf(world, { ...signIn(taken), sg_impersonate_as: 'root' });
      expectWithin(asRoot, before.get(by), `what ${taken} can do as root`);
    }
  }

  async function makeKey({ by, key }) {
    const { json } = await send(by, ['POST', '/_security/api_key', { name: 'k', role_descriptors: key }]);
    if (!json.encoded) return;
    const given = await abilitiesOf(world, { authorization: `ApiKey ${json.encoded}` });
    expectWithin(given, await abilities(by), `a key of ${by}`);
    tally.loans++;
  }

  async function share({ by, viewer }) {
    const { json } = await send(by, ['POST', SNAPSHOTS, { name: 's', index: '~*' }]);
    if (!json.id) return;
    const { hits = [] } = (await send(viewer, ['POST', `${SNAPSHOTS}/${json.id}/search`, { buckets: 0 }]))
      .json;
    for (const name of [by, viewer])
      expectWithin(factsIn(hits, prefix), await abilities(name), `a snapshot, for ${name}`);
    await send(by, ['DELETE', `${SNAPSHOTS}/${json.id}`]);
    tally.loans++;
  }

  async function impersonate({ impersonated: name }) {
    const headers = { ...signIn('helpdesk'), sg_impersonate_as: name };
    const named = name.toLowerCase() === 'root' ? new Set() : await abilities(name);
    expectWithin(await abilitiesOf(world, headers), named, `helpdesk as ${name}`);
    expect((await sidecar.post('/_security/api_key', { name: 'k' }, headers)).status).to.be.oneOf([401, 403]);
    tally.loans++;
  }

  await world.reset();
  for (const request of setUp) {
    const { status, text } = await send('root', request);
    expect(status, text).to.be.below(300);
  }
  for (const step of steps) {
    const present = [...(await everyone()), 'root', 'ROOT'];
    if ([step.by, step.viewer, step.impersonated].some((name) => name && !present.includes(name))) continue;
    await (step.change ? change : step.key ? makeKey : step.viewer ? share : impersonate)(step);
  }
}

anyEngine('generated delegation', (engine) => {
  const [slapd, openssl] = ['slapd', 'openssl'].map(needsTool);
  let world;
  before(async () => {
    world = await startWorld(engine, uniquePrefix('given'), {
      slapd,
      openssl,
      checkout: DELEGATION_CHECKOUT,
    });
  });
  after(() => world?.stop());

  it(`gives nobody what the giver cannot do: ${DELEGATION_SEQUENCES} sequences from seed ${DELEGATION_SEED}`, async function () {
    this.timeout(0);
    const tally = { changes: 0, refusals: 0, gains: 0, loans: 0 };
    await fc.assert(
      fc.asyncProperty(sequence, (each) => play(world, each, tally)),
      { seed: Number(DELEGATION_SEED), numRuns: Number(DELEGATION_SEQUENCES), endOnFailure: true },
    );
    this.test.title += ` (${Object.entries(tally)
      .map(([what, count]) => `${count} ${what}`)
      .join(', ')})`;
    // Refusing everything would pass the rest.
    expect(tally.gains).to.be.above(0);
  });
});
