// Compares what the twins hold, and keeps account of what the user must leave alone.
import { firstDifference } from './difference.js';
import { STREAM, THIS_YEAR } from './names.js';
import { mayWrite } from './profiles.js';
import { ENGINE_MADE_ID, outcomesOf } from './replies.js';

const OPEN = 'expand_wildcards=open,hidden';
const keyOf = ({ _index, _id }) => `${_index}/${_id}`;

export const refresh = ({ must }) => must({ method: 'POST', path: `/OWN-*/_refresh?${OPEN}` });

async function documentsOf(side) {
  await refresh(side);
  const path = `/OWN-*/_search?size=10000&version=true&${OPEN}`;
  return (await side.must({ method: 'GET', path })).hits.hits;
}

async function namesOf({ must }) {
  const get = (path) => must({ method: 'GET', path: `${path}?expand_wildcards=all` });
  const [{ indices, data_streams }, aliases] = await Promise.all(
    ['/_resolve/index/OWN-*', '/OWN-*/_alias'].map(get),
  );
  const byName = (list, key) => Object.fromEntries(list.map((entry) => [entry.name, entry[key]]));
  return {
    indices: byName(indices, 'attributes'),
    streams: byName(data_streams, 'backing_indices'),
    aliases,
  };
}

/** By index and id. Those with ids that the engine made are listed by content under their serial number. */
function tableOf(documents, { hasRules }) {
  const table = {};
  for (const { _index, _id, _routing, _version, _source } of documents) {
    const key = keyOf({ _index, _id: ENGINE_MADE_ID.test(_id) ? `(serial ${_source.serial})` : _id });
    (table[key] ??= []).push({ _routing, _source, ...(!hasRules && { _version }) });
  }
  return table;
}

export function ledgerOf({ ours, twin }, profile) {
  /** The documents that the user may not write. They are taken out of the twin, and must stay as they are. */
  const locked = [];
  /** By document, as of the last check. */
  const secrets = new Map();
  const secretsOf = ({ _source }) =>
    profile.hidesFields.map((path) => path.split('.').reduce((value, key) => value?.[key], _source));
  let aliases = {};
  const namesFor = (index) => [
    index,
    ...Object.keys(aliases[index]?.aliases ?? {}),
    ...(index.startsWith('.ds-') ? [STREAM] : []),
    ...(/-\d{4}$/.test(index) ? [THIS_YEAR] : []),
  ];

  return {
    isLocked: (name, id) => locked.some(({ _index, _id }) => _id === id && namesFor(_index).includes(name)),

    async lockAway() {
      const documents = (await documentsOf(twin)).filter(({ _source }) => !mayWrite(profile, _source));
      if (documents.length === 0) return;
      locked.push(...documents);
      const items = documents.map(({ _index, _id, _routing }) => [
        { delete: { _index, _id, routing: _routing } },
      ]);
      await twin.must({ method: 'POST', path: '/_bulk', items });
    },

    /** A user under field rules may delete a whole document, and then reuse its id. */
    noteDeletions(reply) {
      for (const outcome of outcomesOf(reply))
        if (outcome.result === 'deleted') secrets.delete(keyOf(outcome));
    },

    /** Gives the first thing that is wrong, if any. */
    async check() {
      const [names, twinNames, documents, twinDocuments] = await Promise.all(
        [namesOf, documentsOf].flatMap((read) => [read(ours), read(twin)]),
      );
      ({ aliases } = names);
      const isOpen = (index) => !names.indices[index]?.includes('closed');
      const kept = locked.filter(({ _index }) => isOpen(_index));
      const held = tableOf(documents, profile);
      const keptTable = tableOf(kept, profile);
      const known = documents.filter((document) => secrets.has(keyOf(document)));
      const byKey = (list, valueOf) => Object.fromEntries(list.map((it) => [keyOf(it), valueOf(it)]));
      const comparisons = {
        'protected documents': [
          Object.fromEntries(Object.keys(keptTable).map((key) => [key, held[key]])),
          keptTable,
        ],
        'hidden fields': [byKey(known, secretsOf), byKey(known, (document) => secrets.get(keyOf(document)))],
        names: [names, twinNames],
        documents: [held, tableOf([...twinDocuments, ...kept], profile)],
      };
      for (const key of secrets.keys()) if (isOpen(key.split('/')[0])) secrets.delete(key);
      if (profile.hidesFields)
        for (const document of documents) secrets.set(keyOf(document), secretsOf(document));
      for (const [what, pair] of Object.entries(comparisons)) {
        const difference = firstDifference(...pair);
        if (difference) return { what, ...difference };
      }
      return undefined;
    },
  };
}
