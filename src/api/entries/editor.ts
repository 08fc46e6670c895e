/** Turns the bodies that a client sends into stored entries. */
import { hash as bcrypt } from '@node-rs/bcrypt';
import { forbidden, malformed, Refusal } from '../../common/refusal.ts';
import type { Config, Problem } from '../../formats/model.ts';
import { type Dialect, DIALECTS } from '../../formats/search-guard/dialects.ts';
import { MAX_PASSWORD_BYTES } from '../../formats/search-guard/users.ts';
import { isRecord } from '../../formats/validate.ts';
import { isBlocked } from '../../identity/name-blocks.ts';
import type { ApiCall, Caller } from '../../pipeline/call.ts';
import type { Origin } from '../../policy/model.ts';
import { revokeKeysOfInternalUser } from '../../store/api-keys.ts';
import type { Draft } from '../../store/entries.ts';
import { BCRYPT_COST } from '../../store/folder.ts';
import { fileOfEntry } from '../../store/tables.ts';
import { changeEntries } from './change.ts';
import type { Fields, Listed, Type } from './listing.ts';
import { configOf, fieldsOf, listingOf, spelledIn, tableOf, without } from './listing.ts';

/** The new body of each entry that changes. Undefined deletes it. */
type Changes = ReadonlyMap<string, unknown>;

const NAME = /^(?!_|\.\.?$)\P{Cc}{1,255}$/u;
const FLAGS = ['reserved', 'hidden', 'static'];

export function hashPassword(password: unknown): Promise<string> {
  if (typeof password === 'string' && password !== '' && Buffer.byteLength(password) <= MAX_PASSWORD_BYTES)
    return bcrypt(password, BCRYPT_COST);
  throw malformed(`a password is text of 1 to ${MAX_PASSWORD_BYTES} bytes`);
}

export function readOnly(name: string, { file }: Origin, isBuiltIn = false): Refusal {
  return forbidden(`'${name}' is read-only: it is ${isBuiltIn ? 'built in' : `defined in ${file}`}.`);
}

/** The entries of one type as they are now, and changes to them in the words of one dialect. */
export class EntryEditor {
  readonly listing: ReadonlyMap<string, Listed>;
  readonly #config: Config;
  readonly #type: Type;
  readonly #dialect: Dialect;

  constructor({ services }: ApiCall, type: Type, dialect: Dialect) {
    this.#config = services.permissions.current.config;
    this.#type = type;
    this.#dialect = dialect;
    this.listing = listingOf(this.#config, type, dialect);
  }

  /** An entry keeps the dialect that it was made in, so that its meaning does not depend on who edits it. */
  put(draft: Draft, name: string, body: unknown, newHash?: string): void {
    if (!NAME.test(name)) throw malformed(`'${name}' is not a valid name`);
    if (!isRecord(body)) throw malformed(`'${name}' must be an object`);
    this.#requireWritable(name);
    const flag = FLAGS.find((key) => (body[key] ?? false) !== false);
    if (flag) throw malformed(`an entry that is made here cannot be ${flag}`);
    const old = this.listing.get(name);
    const dialect = old?.dialect ?? this.#dialect;
    const fields = without(body, ...FLAGS);
    const entry =
      this.#type === 'internalusers' ? userOf(name, spelledIn(dialect, fields), old, newHash) : fields;
    draft(tableOf(this.#type, dialect)).set(name, entry);
  }

  /** A stored entry can be deleted even after a file has taken its name. */
  delete(draft: Draft, name: string): void {
    const deleted = DIALECTS.filter((dialect) => draft(tableOf(this.#type, dialect)).delete(name));
    if (deleted.length === 0) this.#requireWritable(name);
  }

  #requireWritable(name: string): void {
    const role = this.#type === 'roles' ? this.#config.policy.roles.get(name) : undefined;
    const holder = this.listing.get(name) ?? role;
    if (holder && !(holder.origin.stored && this.listing.has(name)))
      throw readOnly(name, holder.origin, holder.builtIn);
  }
}

function userOf(name: string, fields: Fields, old: Listed | undefined, newHash: string | undefined): Fields {
  if (name.includes(':')) throw malformed('a user name cannot hold a colon');
  // OpenSearch lists every hash as "", and scripts send that back.
  const hash = newHash ?? (fields.hash || fieldsOf(old).hash);
  if (!hash) throw malformed(`the new user '${name}' needs a [password] or a [hash]`);
  return { ...without(fields, 'password'), hash };
}

/** Only this API can undo a stored block, so someone has to stay able to reach it. */
function refuseLockOut({ user, trace }: Caller, config: Config | undefined): void {
  const blocks = config?.signIn.blocks;
  if (blocks && (isBlocked(user, blocks) || blocks.address?.(trace.address ?? '')))
    throw malformed('this change would block you yourself');
}

/** Saves what `plan` makes of the newest entries, all or nothing. It may run more than once. */
export async function save(
  call: ApiCall,
  type: Type,
  dialect: Dialect,
  plan: (listing: EntryEditor['listing']) => Changes,
): Promise<{ existed: ReadonlySet<string>; warnings: Problem[] }> {
  const store = call.services.store;
  const passwordOf = (body: unknown): unknown =>
    type === 'internalusers' && isRecord(body) && body.password !== '' ? body.password : undefined;
  const hashes = new Map<string, { password: unknown; hash: string }>();
  if (type === 'internalusers') {
    await store.refresh();
    for (const [name, body] of plan(new EntryEditor(call, type, dialect).listing)) {
      const password = passwordOf(body);
      if (password !== undefined) hashes.set(name, { password, hash: await hashPassword(password) });
    }
  }
  const { result, warnings } = await changeEntries(call, (draft) => {
    const editor = new EntryEditor(call, type, dialect);
    const changes = plan(editor.listing);
    const apply = (target: Draft): void => {
      for (const [name, body] of changes) {
        if (passwordOf(body) !== hashes.get(name)?.password)
          throw new Refusal(
            409,
            'version_conflict_engine_exception',
            `'${name}' changed meanwhile; try again`,
          );
        if (body === undefined) editor.delete(target, name);
        else editor.put(target, name, body, hashes.get(name)?.hash);
      }
    };
    if (type === 'blocks') refuseLockOut(call, store.preview(apply).config);
    apply(draft);
    return { changes, existed: new Set(editor.listing.keys()) };
  });
  // A deleted user's API keys are revoked, or they would work again for a new user of the same name.
  for (const [name, body] of type === 'internalusers' ? result.changes : [])
    if (body === undefined) await revokeKeysOfInternalUser(call, name, configOf(call));
  const files = new Set([...result.changes.keys()].map((name) => fileOfEntry(type, name)));
  return { existed: result.existed, warnings: warnings.filter(({ at }) => files.has(at.file)) };
}
