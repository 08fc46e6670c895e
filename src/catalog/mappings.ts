import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { inSlices } from '../common/async.ts';
import { dig } from '../common/json.ts';
import { parseReply } from '../common/json-edit.ts';
import { membersOf } from '../common/json-scan.ts';
import { unavailable } from '../common/refusal.ts';
import { batchesOf, encodeNames } from '../engine/names.ts';
import type { EngineReader } from './layout.ts';
import { NO_MAPPING, readMapping } from './mapping.ts';
import type { IndexInfo, Mapping } from './model.ts';

const SETTINGS = [
  'query.default_field',
  'default_pipeline',
  'final_pipeline',
  'search.default_pipeline',
  'analysis.analyzer.default*',
  '*.rollup_index',
  'mode',
  'mapping.source.mode',
  'mapping.ignore_malformed',
  'derived_source.enabled',
];
const QUERY = `ignore_unavailable=true&master_timeout=2s&filter_path=*.mappings,${SETTINGS.map((name) => `*.settings.index.${name}`).join()}`;
const MAX_FIELDS = 200_000;

/** Reads mappings when they are first needed, and keeps them until the index changes. */
export class Mappings {
  readonly #engine: EngineReader;
  readonly #byVersion = new LRUCache<string, Promise<string>>({ max: 50_000 });
  readonly #byKey = new LRUCache<string, Mapping>({
    maxSize: MAX_FIELDS,
    sizeCalculation: ({ fields }) => Math.min(fields.size + 1, MAX_FIELDS),
  });

  constructor(engine: EngineReader) {
    this.#engine = engine;
  }

  async of(indices: readonly IndexInfo[]): Promise<Map<IndexInfo, Mapping>> {
    const found = new Map<IndexInfo, Mapping>();
    const unknown = new Map<string, IndexInfo>();
    await inSlices(indices, async (index) => {
      const key = index.version === undefined ? '' : await this.#byVersion.get(index.version);
      const mapping = key === '' ? NO_MAPPING : key && this.#byKey.get(key);
      if (mapping) found.set(index, mapping);
      else unknown.set(index.name, index);
    });
    // One batch at a time, so that thousands of mappings neither fill memory nor stall other requests.
    for (const names of batchesOf([...unknown.keys()])) {
      const loading = this.#load(names);
      const batch = names.flatMap((name) => unknown.get(name) ?? []);
      for (const { name, version = '' } of batch) {
        const key = loading.then((loaded) => loaded.get(name)?.key ?? '').catch(() => 'failed');
        this.#byVersion.set(version, key);
      }
      const loaded = await loading;
      for (const index of batch) found.set(index, loaded.get(index.name) ?? NO_MAPPING);
    }
    return found;
  }

  async #load(names: readonly string[]): Promise<Map<string, Mapping>> {
    const path = `/${encodeNames(names)}?${QUERY}`;
    const { status, body } = await this.#engine.fetch({ method: 'GET', path, repeatable: true });
    if (status !== 200) throw unavailable(`the engine answered ${status} when asked for mappings`);
    return new Map([...membersOf(body)].map(([name, bytes]) => [name, this.#intern(bytes)]));
  }

  #intern(bytes: Buffer): Mapping {
    const key = hash('sha256', bytes, 'base64url');
    let mapping = this.#byKey.get(key);
    if (!mapping) {
      const index = parseReply(bytes);
      mapping = readMapping(
        key,
        dig(index, 'mappings'),
        dig(index, 'settings', 'index'),
        this.#engine.product,
      );
      this.#byKey.set(key, mapping);
    }
    return mapping;
  }
}
