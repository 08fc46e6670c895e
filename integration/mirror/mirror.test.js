// The promise, request by request: each one as each restricted user, against their physical copy.
import { expect } from 'chai';
import { EXACT, REFUSED } from './cases.js';
import { comparable, firstDifference } from './compare.js';
import { diceOf } from './dice.js';
import { buildWorld, oneOf, person } from './world.js';
import { eachEngine, onlyOn, startSidecar, uniquePrefix, usersFile, withModules } from '../support/index.ts';

const HIDDEN = ['~salary', '~badge', '~pay', '~review', '~skills.note'];
const SHOWN = [
  'n',
  'name',
  'region',
  'email',
  'bio',
  'tags',
  'big',
  'office',
  'payload',
  'skills.title',
  'skills.level',
];
const everywhere = (...grants) => ({ a: grants, b: grants });
const USERS = {
  rows: everywhere({ dls: oneOf('dept', ['eng', 'ops']) }),
  columns: everywhere({ fls: HIDDEN }),
  blind: everywhere({ dls: oneOf('dept', ['eng', 'legal']), fls: SHOWN }),
  masks: everywhere({ dls: oneOf('region', ['emea', 'apac']), masked: true }),
  mixed: { a: [{ dls: oneOf('dept', ['eng']), fls: HIDDEN }], b: [{}] },
};

/** The kinds of error in a reply, its items and their shards. */
const failuresOf = ({ json = {} }) =>
  [json, ...(json.responses ?? json.docs ?? [])]
    .flatMap(({ error, _shards }) => error ?? _shards?.failures?.map(({ reason }) => reason) ?? [])
    .map((error) => error.root_cause?.[0]?.type ?? error.type ?? error);

describe('the comparison with a copy', () => {
  it('tells an empty list from an empty object, and from a missing member', () => {
    for (const other of [{ a: {} }, { a: undefined }, {}])
      expect(firstDifference({ a: [] }, other)).to.include('/a');
  });
});

eachEngine('a restricted user', (engine) => {
  const prefix = uniquePrefix('mirror');
  let sidecar;

  before(async () => {
    const dice = diceOf(3);
    const people = (first, count) => Array.from({ length: count }, (_, at) => person(first + at, dice));
    const files = await buildWorld(engine, prefix, { a: people(1, 40), b: people(41, 20) }, USERS);
    files['sg_internal_users.yml'] = usersFile(
      Object.fromEntries(Object.keys(USERS).map((name) => [name, [name]])),
    );
    sidecar = await startSidecar({ upstream: engine, files });
  });
  after(() => sidecar?.stop());

  /** `§` stands for the prefix of the whole data, or of the copy. */
  function sender(client, own, replies = []) {
    return async (method, path, body) => {
      const fill = (text) => text.replaceAll('§', own);
      const filled =
        body === undefined || typeof body === 'string'
          ? body && fill(body)
          : JSON.parse(fill(JSON.stringify(body)));
      const reply = await client.request(method, fill(path), filled);
      replies.push(reply);
      return { ...reply, seen: [reply.status, comparable(reply.text, own)] };
    };
  }

  for (const { name, play, only, modules, failures = [], users = Object.keys(USERS) } of EXACT) {
    const test = () =>
      it(`gets the copy's answer: ${name}`, async () => {
        for (const user of users) {
          const replies = [];
          const [got, wanted] = await Promise.all([
            play(sender(sidecar.as(user), `${prefix}all-`)),
            play(sender(engine, `${prefix}${user}-`, replies)),
          ]);
          expect(firstDifference(got, wanted), user).to.equal(undefined);
          expect(failures, `how the copy of ${user} may fail`).to.include.members(
            replies.flatMap(failuresOf),
          );
        }
      });
    onlyOn(engine, only, () => withModules(engine, modules, test));
  }

  for (const { name, user, path = '/§a/_search', body, status = 403, reason } of REFUSED) {
    it(`is told why not: ${name}`, async () => {
      const { json } = await sender(sidecar.as(user), `${prefix}all-`)('POST', path, body);
      expect(json.status, JSON.stringify(json)).to.equal(status);
      expect(json.error.reason).to.match(reason);
    });
  }
});
