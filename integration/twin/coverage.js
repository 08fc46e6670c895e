// What the generators can make, to be held against the product's tables.
import { diceOf } from '../generate/dice.js';
import { TYPE_GENERATORS } from '../generate/field-types.js';
import { randomMapping, randomShape } from '../generate/mappings.js';
import { PARAMETER_GENERATORS } from '../generate/parameters.js';
import { ROUTE_GENERATORS } from '../generate/requests.js';
import { LEFT_OUT } from '../generate/routes/left-out.js';

/** The types and keys in mappings that are drawn for an engine that has everything, with rare options made common. */
export function generatedInMappings() {
  const fair = diceOf(1);
  const dice = { ...fair, chance: (share) => fair.chance(Math.max(share, 0.4)) };
  const can = { runtime: true, derived: true, scripts: true, subobjects: true, synthetic: true };
  const optional = [...TYPE_GENERATORS.values()].flatMap(({ takes }) => takes);
  const found = {
    types: new Set(),
    keys: new Set(optional.filter((name) => PARAMETER_GENERATORS.has(name))),
  };
  const note = (key, value) => {
    found.keys.add(key);
    if (key === 'type' || key === 'derived') found.types.add(key === 'type' ? value : key);
    return value;
  };
  for (const type of TYPE_GENERATORS.keys()) {
    const only = { ...can, types: [type, 'byte'] };
    for (let round = 0; round < 10; round++)
      JSON.stringify(randomMapping(dice, only, randomShape(dice, only)).mappings, note);
  }
  return found;
}

/** The rows of the route table that have neither a generator nor a reason. */
export function routesLeftOver(features) {
  const known = new Set([
    ...ROUTE_GENERATORS.flatMap(({ routes }) => routes),
    ...Object.values(LEFT_OUT).flat(),
  ]);
  return features
    .filter(({ title }) => !known.has(title))
    .flatMap(({ routes = [] }) => routes.map(({ methods, paths }) => `${methods[0]} ${paths[0]}`))
    .filter((route) => !known.has(route));
}
