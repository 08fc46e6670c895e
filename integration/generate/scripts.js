// Painless that reads fields in each way that a script can.
import { NUMBERS, TEXTS } from './asker.js';

const firstValue = (path, otherwise) => `doc['${path}'].size() == 0 ? ${otherwise} : doc['${path}'].value`;

/** Gives a number. Some throw where a document lacks the field. */
export function numberScript(ask) {
  const [any, number] = [ask.scriptable().path, ask.scriptable(NUMBERS).path];
  const sources = [
    `doc['${any}'].size()`,
    firstValue(number, 0),
    firstValue(number, 0),
    `doc['${number}'].value`,
  ];
  return { source: ask.dice.pick(sources) };
}

export function textScript(ask) {
  const { path } = ask.scriptable();
  return { source: `'' + (${firstValue(path, "'none'")})` };
}

export function fetchScript(ask) {
  const path = ask.name();
  const sources = [`params._source['${path.split('.')[0]}']`, `params._fields['${path}'].value`];
  return ask.dice.chance(0.3) ? { source: ask.dice.pick(sources) } : textScript(ask);
}

/** A score may also be made of term statistics. */
export function scoreScript(ask) {
  if (ask.dice.chance(ask.hidesFields ? 0.75 : 0.3)) return numberScript(ask);
  const field = ask.field(TEXTS);
  const calls = [
    'termFreq(params.f, params.t)',
    'totalTermFreq(params.f, params.t)',
    'sumTotalTermFreq(params.f)',
  ];
  const source = ask.dice.pick(calls);
  const params = { f: field.path, t: ask.word(field) };
  return ask.dice.chance(0.5)
    ? { source, params }
    : { source: source.replace(/params\.(\w)/g, (_, key) => `'${params[key]}'`) };
}

export const testScript = (ask) => ({ source: `(${numberScript(ask).source}) > 1` });
