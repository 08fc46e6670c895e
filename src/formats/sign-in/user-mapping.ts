/** `user_mapping`: from what a token, a directory or a proxy says, to a name, backend roles and attributes. */
import { JSONPath } from 'jsonpath-plus';
import { z } from 'zod';
import { compileRegexOrNone, ifPortable, type Regex } from '../../common/regex.ts';
import { flag, listOf, text } from '../validate.ts';
import { orIssue, section, word } from './values.ts';

type MappingData = Readonly<Record<string, unknown>>;

interface Source {
  readonly path: string;
  readonly split?: string;
  readonly pattern?: Regex;
}

interface Match {
  readonly value: unknown;
  readonly parent: unknown;
  readonly pointer: string;
}

export interface UserMapping {
  readonly name: {
    readonly from: readonly Source[];
    readonly static?: string;
    readonly fromBackend: readonly Source[];
    readonly lowerCase: boolean;
  };
  readonly roles: {
    readonly from: readonly Source[];
    readonly static: readonly string[];
    readonly lowerCase: boolean;
  };
  readonly attributes: {
    readonly from: Readonly<Record<string, string>>;
    readonly static: MappingData;
    readonly lowerCase: boolean;
  };
  /** The headers that the paths read. They go into a user's cache key, as do addresses that are read. */
  readonly headers: readonly string[];
  readonly readsAddresses: boolean;
}

const selectsMany = (step: string): boolean => /^(\*|\.\.|-?\d*:[-\d:]*)$|,/.test(step);
const stepsOf = (path: string): string[] => JSONPath.toPathArray(path).slice(1);

export const jsonPath = word.transform(
  orIssue((written: string) => {
    const path = /^\$[.[]/.test(written) ? written : `$${written.startsWith('[') ? '' : '.'}${written}`;
    const steps = stepsOf(path);
    const [root, part, header] = steps;
    if (steps.some((step) => /^\??\(/.test(step))) throw new Error('filters and scripts are not supported');
    if (path.split('[').length !== path.split(']').length) throw new Error('its brackets do not pair');
    const isNamed = (step: string | undefined): boolean => step !== undefined && !selectsMany(step);
    if (root === 'request' && !(isNamed(part) && (part !== 'headers' || isNamed(header)))) {
      throw new Error('name one header or address, as in request.headers["x-proxy-user"]');
    }
    return path;
  }),
);

const source = z.preprocess(
  (value) => (typeof value === 'string' ? { json_path: value } : value),
  z
    .strictObject({
      json_path: jsonPath,
      split: word.optional(),
      pattern: text.transform(orIssue(compileRegexOrNone)).optional(),
    })
    .transform(({ json_path, ...rest }): Source => ({ path: json_path, ...rest })),
);

const attributesSchema = section({
  from: z.record(z.string(), jsonPath).default({}),
  static: z.record(z.string(), z.unknown()).default({}),
  convert_keys_to_lower_case: flag.default(false),
}).prefault({});

export const userMappingSchema = section({
  user_name: section({
    from: listOf(source).default([]),
    static: word.optional(),
    from_backend: listOf(source).default([]),
    convert_to_lower_case: flag.default(false),
  }).prefault({}),
  roles: section({
    from: listOf(source).default([]),
    from_comma_separated_string: listOf(source).default([]),
    static: listOf(word).default([]),
    convert_to_lower_case: flag.default(false),
  }).prefault({}),
  attrs: attributesSchema,
  // The vendor's guide spells it both ways.
  attributes: attributesSchema,
}).transform(({ user_name: name, roles, attrs, attributes }): UserMapping => {
  const listed = roles.from_comma_separated_string.map((each) => ({ split: ',', ...each }));
  const from = { ...attributes.from, ...attrs.from };
  const ofRequest = [...name.from, ...name.from_backend, ...roles.from, ...listed]
    .map(({ path }) => path)
    .concat(Object.values(from))
    .map(stepsOf)
    .filter(([root]) => root === 'request');
  return {
    name: {
      from: name.from,
      static: name.static,
      fromBackend: name.from_backend,
      lowerCase: name.convert_to_lower_case,
    },
    roles: { from: [...roles.from, ...listed], static: roles.static, lowerCase: roles.convert_to_lower_case },
    attributes: {
      from,
      static: { ...attributes.static, ...attrs.static },
      lowerCase: attrs.convert_keys_to_lower_case || attributes.convert_keys_to_lower_case,
    },
    headers: [...new Set(ofRequest.flatMap(([, part, header = '']) => (part === 'headers' ? [header] : [])))],
    readsAddresses: ofRequest.some(([, part]) => part !== 'headers'),
  };
});

/** The name to ask the backend about. Undefined unless there is exactly one. */
export function mapLoginName(
  { name }: UserMapping,
  data: MappingData,
  presented: string | undefined,
): string | undefined {
  return oneName(name.from, data, name.static ?? presented, name.lowerCase);
}

/** The name that roles see. Undefined unless there is exactly one. */
export function mapFinalName({ name }: UserMapping, data: MappingData, known: string): string | undefined {
  return oneName(name.fromBackend, data, known, name.lowerCase);
}

export function mapUser(
  { roles, attributes }: UserMapping,
  data: MappingData,
): { backendRoles: string[]; attributes: Record<string, unknown> } {
  const found = Object.entries(attributes.from).flatMap(([name, path]): [string, unknown][] => {
    const values = select(path, data).map(({ value }) => value);
    if (values.length === 0) return [];
    // A path that can select many gives a list even for one, so that a filter's shape does not vary.
    return [[name, stepsOf(path).some(selectsMany) ? values : values[0]]];
  });
  return {
    backendRoles: [...roles.static, ...valuesFrom(roles.from, data)].map((role) =>
      fold(role, roles.lowerCase),
    ),
    attributes: Object.fromEntries(
      [...Object.entries(attributes.static), ...found].map(([name, value]) => [
        fold(name, attributes.lowerCase),
        value,
      ]),
    ),
  };
}

function oneName(
  sources: readonly Source[],
  data: MappingData,
  otherwise: string | undefined,
  lowerCase: boolean,
): string | undefined {
  const [name, other] = sources.length === 0 ? [otherwise] : new Set(valuesFrom(sources, data));
  return !name || other !== undefined || /\p{Cc}/u.test(name) ? undefined : fold(name, lowerCase);
}

function valuesFrom(sources: readonly Source[], data: MappingData): string[] {
  return sources.flatMap(({ path, split, pattern }) =>
    select(path, data)
      .flatMap((match) => splitValues(match, split))
      .map((value) => (pattern === undefined ? value : captured(pattern, value)))
      .filter((value) => value !== ''),
  );
}

/** Only a single text is split: an item of a list may hold commas, as `CN=Audit,OU=Groups` does. */
function splitValues({ value, parent, pointer }: Match, split: string | undefined): string[] {
  const items = [value]
    .flat()
    .filter((item) => ['string', 'number', 'bigint'].includes(typeof item))
    .map(String);
  // LDAP gives even a single value as a list, so its values are always split.
  const isListed = (Array.isArray(value) || Array.isArray(parent)) && !pointer.startsWith('/ldap_');
  if (split === undefined || isListed) return items;
  return items.flatMap((item) => item.split(split).map((part) => part.trim()));
}

function captured(pattern: Regex, value: string): string {
  const groups = ifPortable(
    () => pattern.groups(value),
    () => undefined,
  );
  if (groups === undefined) return '';
  return groups.length === 0 ? value : groups.join('');
}

function select(path: string, json: MappingData): Match[] {
  const matches = JSONPath<Match[]>({ path, json, eval: false, wrap: true, resultType: 'all' });
  return matches.filter(({ value }) => value !== undefined);
}

function fold(value: string, lowerCase: boolean): string {
  return lowerCase ? value.toLowerCase() : value;
}
