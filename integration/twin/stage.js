// A sidecar with a role for each of several worlds, and pairs of users who hold it: one for each twin.
import { join } from 'node:path';
import { Pool } from 'undici';
import { loadWorld, removeWorld } from '../generate/load.js';
import { SEALED } from '../generate/routes/step.js';
import { entryOf } from '../generate/rules.js';
import { ALIAS, OWN } from '../generate/names.js';
import { spelledOut } from '../generate/spellings.js';
import { basicLogin } from '../support/client.ts';
import { eventually, startSidecar, uniquePrefix, usersFile } from '../support/index.ts';

const ACTIONS = ['indices:data/*', 'indices:monitor/*', 'indices:admin/*'];
const own = (name) => `\${user.name}-${name}`;

function roleOf({ indices }) {
  const entry = ({ name, rules }) => ({
    index_patterns: [own(name)],
    allowed_actions: ACTIONS,
    ...entryOf(rules),
  });
  return {
    cluster_permissions: ['SGS_CLUSTER_COMPOSITE_OPS', 'SGS_CLUSTER_MONITOR', 'indices:data/*'],
    index_permissions: [...indices.filter(({ rules }) => rules), { name: 'copy', rules: {} }].map(entry),
    // An alias's own grant would lift its members' rules, so searches rely on `members_grant_name`.
    alias_permissions: [
      { alias_patterns: [own(ALIAS)], allowed_actions: ['indices:admin/aliases/get'] },
      { alias_patterns: [own('view*')], allowed_actions: ['indices:admin/aliases'] },
    ],
  };
}

/** Sends a request's steps as one user, and gives each reply's status and text. */
export async function send(pool, user, { steps }) {
  const replies = [];
  let id = 'none';
  for (const step of steps) {
    const filled = (text) => text.replaceAll(`${OWN}-`, `${user}-`).replaceAll(SEALED, id);
    const { headers, ...request } = spelledOut(JSON.parse(filled(JSON.stringify(step))));
    const reply = await pool.request({
      ...request,
      headers: { ...headers, authorization: basicLogin(user) },
    });
    const text = await reply.body.text();
    const given = /"(?:_scroll_id|pit_id|id|task)":"([^"]{40,})"/.exec(text)?.[1];
    replies.push({
      status: reply.statusCode,
      text: text.replaceAll(user, OWN).replaceAll(given ?? SEALED, SEALED),
    });
    id = given ?? id;
    if (id === 'none' && steps.some((each) => JSON.stringify(each).includes(SEALED))) break;
  }
  return replies;
}

/** The worlds must agree on `constantScore`. Each can be put up `turns` times, with other indices if need be. */
export async function openStage(engine, worlds, { checkout, turns = 1 }) {
  const prefix = uniquePrefix('twin');
  const pairs = worlds.map((_, at) =>
    Array.from({ length: turns }, (__, turn) => ['x', 'y'].map((side) => `${prefix}${at}${side}${turn}t`)),
  );
  const files = {
    'sg_roles.yml': Object.fromEntries(worlds.map((world, at) => [`role${at}`, roleOf(world)])),
    'sg_internal_users.yml': usersFile(
      Object.fromEntries(pairs.flatMap((list, at) => list.flat().map((user) => [user, [`role${at}`]]))),
    ),
    'searchwarden.yml': { members_grant_name: true, constant_score: worlds[0].constantScore },
  };
  const command = checkout && [process.execPath, join(checkout, 'src', 'cli', 'main.ts')];
  const sidecar = await startSidecar({ upstream: engine, files, command });
  const pool = new Pool(sidecar.url);

  /** Naming an index that the sidecar does not know makes it list them again. */
  const untilKnown = (user, { indices }) => {
    const names = indices.filter(({ rules }) => rules).map(({ name }) => `${user}-${name}`);
    return eventually(async () => {
      await sidecar.as(user).get(`/${user}-copy/_count`);
      const { text } = await sidecar.as(user).get('/_resolve/index/*');
      return names.every((name) => text.includes(name));
    }, 60_000);
  };

  return {
    hasTurn: (at) => pairs[at].length > 0,
    /** Calls `use` with the world as it was loaded, and a function that gives both twins' replies to a request. */
    async play(at, world, use) {
      const users = pairs[at].pop();
      try {
        const loaded = await loadWorld(engine, world, users);
        for (const user of users) await untilKnown(user, loaded);
        return await use(loaded, (request) => Promise.all(users.map((user) => send(pool, user, request))));
      } finally {
        await removeWorld(engine, users);
      }
    },
    async close() {
      await pool.close();
      await sidecar.stop();
    },
  };
}
