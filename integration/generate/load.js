// Puts a world on an engine. Not every drawn mapping or document is valid, so what the engine refuses is cut.
import { accepts } from './abilities.js';
import { ALIAS, OWN } from './names.js';
import { withoutField } from './world.js';

const QUICK = { number_of_replicas: 0, 'translog.durability': 'async', refresh_interval: -1 };

/** Keeps each field and section that the engine takes beside those before it. */
async function repaired(engine, index) {
  const { properties, ...sections } = index.mappings;
  let mappings = { properties: {} };
  const tryWith = async (more) => {
    if (await accepts(engine, { ...mappings, ...more }, index.settings)) mappings = { ...mappings, ...more };
  };
  const missing = () => Object.keys(properties).filter((name) => !(name in mappings.properties));
  // The second round is for fields that refer to later ones.
  for (let round = 0; round < 2; round++)
    for (const name of missing())
      await tryWith({ properties: { ...mappings.properties, [name]: properties[name] } });
  if (missing().includes('owner') && Object.keys(index.settings).length > 0)
    return repaired(engine, { ...index, settings: {} });
  for (const [name, section] of Object.entries(sections)) await tryWith({ [name]: section });
  return { ...missing().reduce(withoutField, index), mappings };
}

/** Gives the ids that the engine refused. */
async function fill(engine, name, { documents, fields, settings }, side) {
  const routing = fields.some(({ type }) => type === 'join') ? 'r' : undefined;
  const lines = documents
    .filter(({ sources }) => sources[side])
    .flatMap(({ id, sources }) => [{ index: { _id: id, routing } }, sources[side]]);
  if (lines.length === 0) return [];
  const send = async (part, parameters = '') => {
    const reply = await engine.post(`/${name}/_bulk${parameters}`, part);
    if (reply.status !== 200) throw new Error(`cannot fill ${name}: ${reply.text}`);
    return reply.json.items.filter((item) => item.index.error).map((item) => item.index._id);
  };
  // The first document must settle the dynamic mapping, also where shards work side by side.
  const refused = settings.number_of_shards > 1 && lines.length > 2 ? await send(lines.splice(0, 2)) : [];
  return [...refused, ...(await send(lines, '?refresh'))];
}

async function loadIndex(engine, owners, index, isRepaired = false) {
  const names = owners.map((owner) => `${owner}-${index.name}`);
  const again = async (changed) => {
    await engine.must('DELETE', `/${names}?ignore_unavailable=true`);
    return loadIndex(engine, owners, changed, true);
  };
  const made = await Promise.all(
    names.map((name, side) =>
      !index.rules && !index.documents.some(({ sources }) => sources[side])
        ? { status: 200 }
        : engine.put(`/${name}`, {
            settings: { ...QUICK, ...index.settings },
            mappings: JSON.parse(JSON.stringify(index.mappings).replaceAll(OWN, owners[side])),
            aliases: index.aliased ? { [`${owners[side]}-${ALIAS}`]: {} } : {},
          }),
    ),
  );
  const failed = made.find(({ status, json }) => status !== 200 || json?.shards_acknowledged === false);
  if (failed && !isRepaired) return again(await repaired(engine, index));
  if (failed && Object.keys(index.settings).length > 0) return again({ ...index, settings: {} });
  if (failed) throw new Error(`cannot make ${names[0]}: ${failed.text}`);

  const refused = await Promise.all(names.map((name, side) => fill(engine, name, index, side)));
  const lostBy = ({ id }) => refused.filter((ids) => ids.includes(id)).length;
  const [first] = index.documents;
  if (
    index.rules &&
    first &&
    lostBy(first) > 0 &&
    JSON.stringify(index) !== JSON.stringify(withoutDynamicFields(index))
  )
    return again(withoutDynamicFields(index));
  const documents = index.documents.filter((document) => document.hidden || lostBy(document) === 0);
  const isUneven = index.documents.some((each) => !each.hidden && lostBy(each) % owners.length > 0);
  return isUneven ? again({ ...index, documents }) : { ...index, documents };
}

/** When the first document is refused, hidden ones would decide which visible fields get mapped. */
function withoutDynamicFields(index) {
  const mappings = JSON.parse(JSON.stringify(index.mappings), (key, value) =>
    key === 'dynamic' ? false : value,
  );
  return { ...index, mappings: { ...mappings, dynamic: false } };
}

/** Loads one twin for each owner, under `owner-`. Gives the world as the engine took it. */
export async function loadWorld(engine, world, owners) {
  const indices = await Promise.all(world.indices.map((index) => loadIndex(engine, owners, index)));
  return { ...world, indices };
}

export const removeWorld = (engine, owners) =>
  engine.must('DELETE', `/${owners.map((owner) => `${owner}-*`)}`);
