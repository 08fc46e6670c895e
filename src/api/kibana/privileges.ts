/** The privileges that Kibana registers: named lists of actions, which are opaque to us. */
import { z } from 'zod';
import { glob } from '../../common/glob.ts';
import { commaList } from '../../common/lists.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import type { Matcher } from '../../common/pattern.ts';
import type { ApiCall } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { recordsOf } from '../../store/records.ts';
import { plainReply, readBodyAs, validated } from '../bodies.ts';

export const applicationName = z.string().min(1).max(100);
const privilegeSchema = z.object({
  actions: z.array(z.string()).min(1),
  metadata: z.record(z.string(), z.unknown()).default({}),
});
const putSchema = z.record(applicationName, z.record(z.string().regex(/^[a-z][\w.-]*$/), privilegeSchema));

type Privilege = z.infer<typeof privilegeSchema> & { readonly application: string; readonly name: string };

/** The privileges come to megabytes, so the `space_*` ones, which every page needs, are stored apart. */
const GROUPS = ['spaces', 'others'];
const groupOf = (name: string): string => (name.startsWith('space_') ? 'spaces' : 'others');
const records = recordsOf<Privilege[]>({ name: 'kibana-privileges' });

const matchersOf = memoizeWeakly((group: Privilege[]) => {
  const matcherOf = ({ actions }: Privilege): Matcher => {
    const exact = new Set(actions);
    const patterns = actions.filter((action) => action.includes('*')).map(glob);
    return (action) => exact.has(action) || patterns.some((fits) => fits(action));
  };
  return new Map(group.map((privilege) => [privilege.name, matcherOf(privilege)]));
});

/** The actions of `space_all` and `space_read`, once they are registered. */
export async function spacePrivileges(
  { services }: ApiCall,
  application: string,
): Promise<Map<string, Matcher>> {
  return matchersOf((await records(services.store).get(`spaces/${application}`)) ?? []);
}

/** Removes the privileges with these names and adds others. Gives the names that were there. */
async function replace(
  call: ApiCall,
  application: string,
  names: string[],
  added: Privilege[],
): Promise<string[]> {
  const found: string[] = [];
  for (const group of new Set(names.map(groupOf))) {
    let before: Privilege[] = [];
    await records(call.services.store).update(call, `${group}/${application}`, (stored = []) => {
      before = stored;
      const kept = stored.filter(({ name }) => !names.includes(name));
      const all = [...kept, ...added.filter(({ name }) => groupOf(name) === group)];
      return all.length > 0 ? all : undefined;
    });
    found.push(...before.map(({ name }) => name));
  }
  return found;
}

export async function getPrivileges(call: ApiCall): Promise<Reply> {
  const application = validated(applicationName, call.variable('application'));
  const stored = await Promise.all(
    GROUPS.map((group) => records(call.services.store).get(`${group}/${application}`)),
  );
  const entries = stored.flatMap((group = []) =>
    group.map((privilege) => [privilege.name, privilege] as const),
  );
  // Kibana gives up on a 404.
  return plainReply(entries.length > 0 ? { [application]: Object.fromEntries(entries) } : {});
}

export async function putPrivileges(call: ApiCall): Promise<Reply> {
  const outcomes = new Map<string, unknown>();
  for (const [application, given] of Object.entries(await readBodyAs(call, putSchema))) {
    const added = Object.entries(given).map(([name, privilege]) => ({ application, name, ...privilege }));
    const names = Object.keys(given);
    const found = await replace(call, application, names, added);
    const created = names.map((name) => [name, { created: !found.includes(name) }] as const);
    outcomes.set(application, Object.fromEntries(created));
  }
  return plainReply(Object.fromEntries(outcomes));
}

export async function deletePrivileges(call: ApiCall): Promise<Reply> {
  const application = validated(applicationName, call.variable('application'));
  const names = commaList(call.variable('names'));
  const found = await replace(call, application, names, []);
  const outcomes = names.map((name) => [name, { found: found.includes(name) }] as const);
  return plainReply({ [application]: Object.fromEntries(outcomes) });
}
