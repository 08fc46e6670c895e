/** Whether an ingest pipeline can take a write past the checks that were made on it. */
import { asList, isMap, type Json, type JsonMap } from '../../common/json.ts';
import { wordSet } from '../../common/lists.ts';
import { contextKeysOf } from './script.ts';

interface PipelineReach {
  /** Why it could move a document, change its id or read another index. Absent when it cannot. */
  readonly danger?: string;
  /** The pipelines that it calls, each of which must be judged too. */
  readonly calls: readonly string[];
}

/** Each writes only to fields that its options spell out, but for the cases in `takesNamesFromData`. */
const PLAIN =
  wordSet(`append attachment bytes circle community_id convert copy csv date dissect dot_expander drop fail
  fingerprint foreach geo_grid geoip grok gsub html_strip ip_location join json kv lowercase network_direction
  pipeline redact registered_domain remove remove_by_pattern rename script set sort split terminate trim
  uppercase uri_parts urldecode user_agent`);
/** Options that hold values, formats, prose or processors, and no name of a field to write. */
const NOT_NAMES =
  wordSet(`value copy_from if description tag message on_failure processor timezone locale formats output_format
  media_type separator replacement empty_value`);
const METADATA =
  /(?<![\w.])(?:_source\.)?_(?:index|id|type|routing|version|version_type|if_seq_no|if_primary_term|dynamic_templates|source(?!\.\w))\b/;

/** Ingest exposes `_index`, `_id` and the like as fields of the document, and the engine obeys changes to them. */
export function namesMetadata(text: string): boolean {
  return METADATA.test(text);
}

export function judgePipeline(definition: Json | undefined): PipelineReach {
  const calls: string[] = [];
  if (!isMap(definition)) return { danger: 'it is not an object', calls };
  const pending = [definition.get('processors'), definition.get('on_failure')].flatMap(asList);
  for (const entry of pending) {
    if (!isMap(entry)) return { danger: 'a processor is not an object', calls };
    for (const [type, given] of entry) {
      const options = isMap(given) ? given : new Map<string, Json>([['source', given]]);
      const danger = processorDanger(type, options);
      if (danger) return { danger: `its [${type}] processor ${danger}`, calls };
      if (type === 'pipeline') calls.push(...textsIn(options.get('name')));
      for (const key of ['on_failure', 'processor'])
        for (const next of asList(options.get(key))) pending.push(next);
    }
  }
  return { calls };
}

function processorDanger(type: string, options: JsonMap): string | undefined {
  if (!PLAIN.has(type)) return 'may move a document or read another index';
  const names =
    type === 'script'
      ? contextKeysOf(options)
      : [...options].flatMap(([key, value]) => (NOT_NAMES.has(key) ? [] : textsIn(value)));
  if (!names || names.some((name) => name.includes('{{')) || takesNamesFromData(type, options))
    return 'chooses what to change as it runs';
  return names.some(namesMetadata) ? "names a document's index, id, routing or version" : undefined;
}

function takesNamesFromData(type: string, options: JsonMap): boolean {
  const lacks = (key: string): boolean => !options.get(key);
  if (type === 'kv') return lacks('target_field');
  if (type === 'json') return (options.get('add_to_root') ?? false) !== false;
  if (type === 'dot_expander') return options.get('field') === '*' && lacks('path');
  return type === 'dissect' && textsIn(options.get('pattern')).some((text) => /%\{[^}]*[*&]/.test(text));
}

function textsIn(value: Json | undefined): string[] {
  if (isMap(value)) return [...value.values()].flatMap(textsIn);
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return typeof value === 'string' ? [value] : [];
}
