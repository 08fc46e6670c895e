/** What a grant with `withinAlias` gives of a member: what a request that names the alias could reach. */
import type { AliasInfo, Resource } from '../catalog/model.ts';
import { RawJson } from '../common/json.ts';
import type { Documents } from './model.ts';

/** For these actions the engine does not accept an alias in place of the index. */
const NEEDS_OWN_NAME = /^indices:admin\/(delete|aliases|resize|data_stream\/(delete|modify))$/;
const WRITES_DOCUMENT = /^indices:data\/write\/(index|update|delete|bulk)(?!\/)/;

export function reachesMember(alias: AliasInfo, member: Resource, action: string): boolean {
  if (!WRITES_DOCUMENT.test(action)) return !NEEDS_OWN_NAME.test(action);
  return member === alias.writeIndex || member === alias.writeIndex?.stream;
}

/** `member` is the stream's name for a backing index. */
export function shownBy({ shows }: AliasInfo, member: string): Documents {
  const query = shows === undefined || (shows.get(member) ?? false);
  return typeof query === 'boolean' ? query : { key: query, toQuery: () => new RawJson(query) };
}
