/** A role's `query`, plain or templated, as the text of a `dls`. */
import { dig, isMap, type Json, type JsonOut, stringify } from '../../common/json.ts';
import { parseJson } from '../../common/json-parse.ts';
import { Refusal } from '../../common/refusal.ts';
import { LeftOut } from './patterns.ts';

const TAG = /\{\{#toJson\}\}([^{}]*)\{\{\/toJson\}\}|\{\{\{([^{}]*)\}\}\}|\{\{([^{}]*)\}\}|\{\{|\\[^]|"/gi;

/** Undefined for an empty text, which is no rule. */
export function convertQuery(written: string | Record<string, unknown>): string | undefined {
  if (written === '') return undefined;
  const query = parse(typeof written === 'string' ? written : stringify(written as JsonOut));
  if (!isMap(query) || !query.has('template')) return withoutVariables(stringify(query));
  const template = query.get('template');
  const source =
    typeof template === 'string' ? template : (dig(template, 'source') ?? dig(template, 'inline'));
  if (source === undefined) throw new LeftOut('its query is a stored template');
  const others = isMap(template)
    ? [...template.keys()].filter((key) => !/^(source|inline|lang)$/.test(key))
    : [];
  if (query.size > 1 || others.length > 0) throw new LeftOut('its template has more than a "source"');
  return convertTemplate(typeof source === 'string' ? source : stringify(source));
}

function parse(text: string): Json {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof Refusal) throw new LeftOut(`its query is not JSON: ${error.message}`);
    throw error;
  }
}

/** In JSON a `$` can only stand within a string, where its escape means the same. */
function withoutVariables(json: string): string {
  return json.replaceAll('${', '\\u0024{');
}

function convertTemplate(source: string): string {
  if (source.includes('${')) throw new LeftOut('its template holds "${"');
  let inString = false;
  const converted = source.replace(TAG, (tag, asJson?: string, unescaped?: string, escaped?: string) => {
    if (tag === '"') inString = !inString;
    if (!tag.startsWith('{')) return tag;
    const name = (asJson ?? unescaped ?? escaped ?? '').trim();
    const variable = variableOf(name);
    const fits = asJson === undefined ? name !== '_user.roles' : !inString;
    if (variable === undefined || !fits)
      throw new LeftOut(`its template uses ${tag}, which has no sure equal here`);
    return inString ? `\${${variable}}` : `\${${variable}|toJson}`;
  });
  // A user's values are never wildcards here. A pattern then matches less, so its negation would show more.
  if (converted !== source && mayNegatePattern(source)) {
    throw new LeftOut("its template may negate a pattern made from the user's values");
  }
  return converted;
}

function mayNegatePattern(source: string): boolean {
  return (
    (/wildcard|regexp|query_string/.test(source) && /must_not|span_not|"not_/.test(source)) ||
    (/query_string/.test(source) && /NOT\b|!|(?:[^\w}]|\\[nrt])-/.test(source)) ||
    (/regexp/.test(source) && /~|\[\^/.test(source))
  );
}

function variableOf(name: string): string | undefined {
  if (name === '_user.username') return 'user.name';
  if (name === '_user.roles') return 'user.securityRoles';
  const [, attribute] = /^_user\.metadata\.([\w-]+)$/.exec(name) ?? [];
  return attribute && `user.attrs.${attribute}`;
}
