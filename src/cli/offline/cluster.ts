/** A cluster that a file or a command line declares, for judging requests without an engine. */
import { z } from 'zod';
import type { CatalogReader } from '../../catalog/catalog.ts';
import { readMapping } from '../../catalog/mapping.ts';
import type { IndexInfo, Mapping } from '../../catalog/model.ts';
import { buildSnapshot } from '../../catalog/snapshot.ts';
import { parseJson } from '../../common/json-parse.ts';
import { listOf, text } from '../../formats/validate.ts';

const object = z.record(z.string(), z.unknown());
const contentSchema = z
  .strictObject({
    /** A type, or a field's whole mapping. */
    fields: z.record(z.string(), z.union([z.string(), object])).default({}),
    /** By id. */
    documents: z.record(z.string(), object).default({}),
  })
  .nullable();

export const clusterSchema = z.strictObject({
  indices: z.record(z.string(), contentSchema).default({}),
  data_streams: z.record(z.string(), contentSchema).default({}),
  aliases: z.record(z.string(), listOf(text)).default({}),
});

export type DeclaredCluster = z.infer<typeof clusterSchema>;
export type Content = z.infer<typeof contentSchema> | undefined;

export function contentOf(cluster: DeclaredCluster, { name, stream }: IndexInfo): Content {
  return new Map(Object.entries(stream ? cluster.data_streams : cluster.indices)).get(stream?.name ?? name);
}

export function declaredMappings(content: Content): object {
  const fields = Object.entries(content?.fields ?? {});
  return {
    properties: Object.fromEntries(
      fields.map(([name, type]) => [name, typeof type === 'string' ? { type } : type]),
    ),
  };
}

/** An alias's members, and the plain names that start `paths`, are indices unless they are declared otherwise. */
export async function catalogOf(cluster: DeclaredCluster, paths: readonly string[]): Promise<CatalogReader> {
  const streams = Object.keys(cluster.data_streams).map((name) => ({
    name,
    indices: [`.ds-${name}-000001`],
  }));
  const aliases = Object.entries(cluster.aliases).map(([name, members]) => ({ name, members }));
  const taken = new Set([
    ...streams.flatMap(({ name, indices }) => [name, ...indices]),
    ...Object.keys(cluster.aliases),
  ]);
  const typed = paths.flatMap((path) => /^\/?([^_/?][^/?]*)/.exec(path)?.[1]?.split(',') ?? []);
  const implied = [
    ...aliases.flatMap(({ members }) => members),
    ...typed.filter((name) => !/^-|[*<%]/.test(name)),
  ];
  const names = new Set([...Object.keys(cluster.indices), ...implied]).difference(taken);
  const snapshot = await buildSnapshot({
    indices: [
      ...Array.from(names, (name) => ({ name })),
      ...streams.flatMap(({ indices }) => indices.map((name) => ({ name, hidden: true }))),
    ],
    streams,
    aliases,
  });
  const mappingOf = (index: IndexInfo): Mapping => {
    const json = JSON.stringify(declaredMappings(contentOf(cluster, index)));
    return readMapping(json, parseJson(json));
  };
  return {
    isReady: true,
    current: () => snapshot,
    check: () => Promise.resolve(snapshot),
    catchUp: () => Promise.resolve(),
    mappingsOf: (indices) => Promise.resolve(new Map(indices.map((index) => [index, mappingOf(index)]))),
  };
}
