/** What the engine's templates would make of a name that is written for the first time. */
import { readMapping } from '../../catalog/mapping.ts';
import type { Mapping } from '../../catalog/model.ts';
import { glob } from '../../common/glob.ts';
import { asNumber, asTexts, dig, isMap, type Json } from '../../common/json.ts';
import { memoizeWeakly } from '../../common/memo.ts';
import type { SharedEngine } from '../../pipeline/call.ts';
import { storesQueries } from '../../rewrite/write/percolator.ts';
import { cachedBriefly, readSetup } from './engine-setup.ts';

/** What an index does with a document besides storing it. */
export interface IngestSetup {
  readonly defaultPipeline: string | undefined;
  readonly finalPipeline: string | undefined;
  readonly storesQueries: boolean;
  readonly isTimeSeries: boolean;
  /** It rejects a document that differs from a value in its mapping, and quotes that value. */
  readonly hasConstants: boolean;
}

const hasConstants = memoizeWeakly(({ fields }: Mapping) =>
  fields.values().some(({ definition }) => definition.has('value')),
);

/** Of several mappings, the first that sets a pipeline wins. */
export function ingestSetupOf(mappings: readonly Mapping[]): IngestSetup {
  return {
    defaultPipeline: mappings.find((mapping) => mapping.defaultPipeline)?.defaultPipeline,
    finalPipeline: mappings.find((mapping) => mapping.finalPipeline)?.finalPipeline,
    storesQueries: mappings.some(storesQueries),
    isTimeSeries: mappings.some((mapping) => mapping.isTimeSeries),
    hasConstants: mappings.some(hasConstants),
  };
}

export const simulateIndex = cachedBriefly(
  async (name, engine): Promise<IngestSetup & { aliases: string[] }> => {
    const path = `/_index_template/_simulate_index/${encodeURIComponent(name)}` as const;
    const composed = dig(await readSetup(engine, path, 'POST'), 'template');
    const templates = composed === undefined ? await legacyTemplates(name, engine) : [composed];
    const mappings = templates.map((template) =>
      readMapping('', dig(template, 'mappings'), dig(template, 'settings', 'index')),
    );
    const aliases = templates
      .map((template) => dig(template, 'aliases'))
      .flatMap((listed) => (isMap(listed) ? [...listed.keys()] : []))
      .map((alias) => alias.replaceAll('{index}', () => name));
    return { ...ingestSetupOf(mappings), aliases };
  },
);

/** They apply only where no composable template does, the highest order first. */
async function legacyTemplates(name: string, engine: SharedEngine): Promise<Json[]> {
  const all = await readSetup(engine, '/_template');
  const orderOf = (template: Json): number => asNumber(dig(template, 'order') ?? 0, 'order');
  return (isMap(all) ? [...all.values()] : [])
    .filter((template) =>
      asTexts(dig(template, 'index_patterns'), 'patterns').some((text) => glob(text)(name)),
    )
    .sort((a, b) => orderOf(b) - orderOf(a));
}
