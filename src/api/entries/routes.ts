/** The REST API of Search Guard and of OpenSearch Security, for roles, users and the rest. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { notFound, Refusal } from '../../common/refusal.ts';
import type { Problem } from '../../formats/model.ts';
import { type Dialect, OPENSEARCH, SEARCH_GUARD } from '../../formats/search-guard/dialects.ts';
import type { ApiCall, Call } from '../../pipeline/call.ts';
import type { Reply } from '../../pipeline/reply.ts';
import { type ApiRow, type Handler, rows } from '../../pipeline/route.ts';
import { InvalidChange } from '../../store/entries.ts';
import { MANAGED, plainReply, readBodyAs, withErrorFormat } from '../bodies.ts';
import { EntryEditor, save } from './editor.ts';
import { etagOf, type Fields, isHidden, type Listed, shown, type Type, TYPES } from './listing.ts';
import { patched, patchSchema } from './patch.ts';

type Listing = EntryEditor['listing'];

export const inBothApis = (tail: string): string =>
  `/_searchguard/api/${tail} /_plugins/_security/api/${tail}`;

const STATUS_WORDS = new Map([
  [403, 'FORBIDDEN'],
  [404, 'NOT_FOUND'],
  [409, 'CONFLICT'],
  [412, 'PRECONDITION_FAILED'],
]);

export function dialectOf({ template }: Call): Dialect {
  return template.startsWith('/_plugins/') ? OPENSEARCH : SEARCH_GUARD;
}

/** A problem, with its path from the entry's name on. */
export function problemOf({ severity, code, path = [], at, message, hint }: Problem): object {
  return { severity, code, path, file: at.file, message, hint };
}

/** A refusal as the plugins word it. */
export function asPluginError(refusal: Refusal): Reply | undefined {
  const { status, message } = refusal;
  const word = STATUS_WORDS.get(status);
  if (word) return plainReply({ status: word, message }, status);
  if (status !== 400) return undefined;
  if (!(refusal instanceof InvalidChange)) return plainReply({ status: 'error', reason: message }, 400);
  const keys = refusal.problems.filter(({ code }) => code === 'unknown_key').map(({ path }) => path?.at(-1));
  const details = { invalid_keys: keys.length > 0 ? { keys: keys.join() } : undefined, message };
  const problems = refusal.problems.map(problemOf);
  return plainReply({ status: 'error', reason: 'Invalid configuration', ...details, problems }, 400);
}

function visible(listing: Listing): Listed[] {
  return [...listing.values()].filter((entry) => !isHidden(entry));
}

function find(listing: Listing, name: string): Listed {
  const entry = listing.get(name);
  if (!entry || isHidden(entry)) throw notFound(`'${name}' not found.`);
  return entry;
}

function requireUnchanged({ request: { headers } }: Call, entries: Listed[] | undefined): void {
  const fits = (header: string): boolean =>
    entries !== undefined &&
    // A proxy that compresses replies makes their tags weak.
    header.split(',').some((tag) => ['*', etagOf(entries)].includes(tag.trim().replace(/^W\//, '')));
  const [match, noneMatch] = [headers['if-match'], headers['if-none-match']];
  if (match !== undefined && !fits(match)) throw changed('It has changed since you read it.');
  if (noneMatch !== undefined && fits(noneMatch)) throw changed('It exists already.');
}

const changed = (reason: string): Refusal => new Refusal(412, 'version_conflict_engine_exception', reason);

/** A patch never sees a hash, though it may replace one. */
function patchable(entry: Listed, type: Type, dialect: Dialect): Fields {
  return { ...shown(entry, type, dialect), ...(type === 'internalusers' && { password: '', hash: '' }) };
}

async function read(call: ApiCall, type: Type): Promise<Reply> {
  await call.services.store.refresh();
  const dialect = dialectOf(call);
  const { listing } = new EntryEditor(call, type, dialect);
  const name = call.variables.get('name');
  const entries = name === undefined ? visible(listing) : [find(listing, name)];
  const body = Object.fromEntries(entries.map((entry) => [entry.name, shown(entry, type, dialect)]));
  return plainReply(body, 200, { etag: etagOf(entries) });
}

async function writeOne(call: ApiCall, type: Type): Promise<Reply> {
  const { method } = call.request;
  const [name, dialect] = [call.variable('name'), dialectOf(call)];
  const operations = method === 'PATCH' ? await readBodyAs(call, patchSchema) : undefined;
  const body = method === 'PUT' ? await readBodyAs(call, z.unknown()) : undefined;
  const { existed, warnings } = await save(call, type, dialect, (listing) => {
    const old = method === 'PUT' && !listing.has(name) ? undefined : find(listing, name);
    requireUnchanged(call, old && [old]);
    return new Map([[name, old && operations ? patched(patchable(old, type, dialect), operations) : body]]);
  });
  if (method === 'DELETE') return done(200, `'${name}' deleted.`, warnings);
  const [status, verb] = existed.has(name) ? [200, 'updated'] : [201, 'created'];
  // The entry is still ours: changes run one at a time, and the next must first wait for the engine.
  const entry = new EntryEditor(call, type, dialect).listing.get(name);
  return done(status, `'${name}' ${verb}.`, warnings, entry && etagOf([entry]));
}

async function patchAll(call: ApiCall, type: Type): Promise<Reply> {
  const dialect = dialectOf(call);
  const operations = await readBodyAs(call, patchSchema);
  const { warnings } = await save(call, type, dialect, (listing) => {
    const entries = visible(listing);
    requireUnchanged(call, entries);
    const before = new Map(entries.map((entry) => [entry.name, patchable(entry, type, dialect)]));
    const after = new Map(Object.entries(patched(Object.fromEntries(before), operations)));
    const names = [...new Set([...before.keys(), ...after.keys()])];
    const edited = names.filter((name) => !isDeepStrictEqual(before.get(name), after.get(name)));
    return new Map(edited.map((name) => [name, after.get(name)]));
  });
  return done(200, 'Resource updated.', warnings);
}

function done(status: number, message: string, problems: readonly Problem[], etag?: string): Reply {
  const warnings = problems.length > 0 ? problems.map(problemOf) : undefined;
  const body = { status: status === 201 ? 'CREATED' : 'OK', message, warnings };
  return plainReply(body, status, etag ? { etag } : {});
}

export const entryRoutes = TYPES.flatMap((type) => {
  const [all, one] = [inBothApis(type), inBothApis(`${type}/{name}`)];
  const by = (handle: typeof read): Handler<ApiCall> =>
    withErrorFormat((call) => handle(call, type), asPluginError);
  return rows<ApiRow>(MANAGED, {
    [`GET ${all}`]: { summary: 'Every entry', handle: by(read) },
    [`PATCH ${all}`]: { summary: 'Changes several entries, all or none', handle: by(patchAll) },
    [`GET ${one}`]: { summary: 'One entry', handle: by(read) },
    [`PUT PATCH DELETE ${one}`]: { summary: 'Changes a stored entry', handle: by(writeOne) },
  });
});
