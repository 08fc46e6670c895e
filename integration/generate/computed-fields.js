// The parts of a mapping that lie beside its properties: runtime fields, derived fields and dynamic templates.
import { NAMES } from './names.js';

const RUNTIME_TYPES = { integer: 'long', tiny: 'long', decimal: 'double', date: 'date', ip: 'ip' };
const inSource = (path) =>
  `params._source${path.replace(/[^.]+/g, (key) => `?.get('${key}')`).replaceAll('.?', '?')}`;

/** Without a script, a runtime field reads its own name from the source. It may shadow a mapped field. */
export function runtimeField(dice, field) {
  return { type: dice.chance(0.6) ? (RUNTIME_TYPES[field.family] ?? 'keyword') : 'keyword' };
}

/**
 * It fetches from an index, by a value that documents there share. Never `*`: a lookup that fetches itself
 * goes round until Elasticsearch dies.
 */
export function lookupField(dice, index, { path }) {
  const key = dice.pick(['level', 'level', 'org', path]);
  return {
    type: 'lookup',
    target_index: index,
    input_field: key,
    target_field: key,
    fetch_fields: [dice.pick([`${dice.pick(NAMES)}*`, path])],
  };
}

/** Elasticsearch's scripted fields, of one value or of several under one name. */
export function scriptedField(dice, { path }) {
  const each = (emit) => ({ source: `for (def v : doc['${path}']) { emit(${emit}) }` });
  return dice.chance(0.5)
    ? { type: 'keyword', script: each('v.toString()'), ...dice.maybe({ on_script_error: 'continue' }) }
    : { type: 'composite', script: each("['name': v.toString()]"), fields: { name: { type: 'keyword' } } };
}

const EMITS = {
  keyword: 'v.toString()',
  text: 'v.toString()',
  long: '(long) v.toString().hashCode()',
  double: '(double) v.toString().hashCode()',
  float: '(float) v.toString().length()',
  boolean: 'v.toString().hashCode() % 2 == 0',
  date: '86400000L * v.toString().length()',
  ip: "'192.168.0.' + v.toString().length() % 200",
  geo_point: '1.0, (double) (v.toString().length() % 90)',
  object: `'{"name":"' + v + '","code":"' + v + '"}'`,
};

/**
 * A script that reads another field. If it `mayFail`, it throws on documents that lack the field or on certain
 * values, or is an object, on which queries fail.
 */
export function derivedField(dice, { path, sortable, family }, mayFail = true) {
  const types = ['keyword', 'keyword', 'object', 'object', ...Object.keys(EMITS)];
  const type = dice.pick(types.filter((each) => mayFail || each !== 'object'));
  const emit = `emit(${EMITS[type]})`;
  const fromSource = [
    `def v = ${inSource(path)}; if (v != null) { ${emit} }`,
    `def v = ${inSource(path)}; if (v != null) { ${emit} }`,
    `def v = ${inSource(path)}; ${emit}`,
  ];
  const fromDocValues = [
    `for (def v : doc['${path}']) { ${emit} }`,
    `def v = doc['${path}'].value; ${emit}`,
    `for (def v : doc['${path}']) { if (v.toString().length() > 6) { Integer.parseInt('x' + v) } ${emit} }`,
  ];
  const scripts = sortable && family !== 'ip' ? [...fromSource, ...fromDocValues] : fromSource;
  return {
    type,
    script: { source: mayFail ? dice.pick(scripts) : fromSource[0] },
    ...(family === 'text' && type === 'keyword' && dice.maybe({ prefilter_field: path }, 0.5)),
  };
}

export function dynamicTemplates(dice, fields, can) {
  const target = dice.pick(
    fields.filter((field) => field.family === 'text' && field.mapped && !field.nested),
  );
  const mappings = [
    { mapping: { type: 'keyword' } },
    { mapping: { type: 'keyword', store: true, normalizer: 'lowercase' } },
    { mapping: { type: 'keyword', copy_to: target?.path ?? 'everything' } },
    ...(can.runtime ? [{ runtime: { type: 'keyword' } }] : []),
  ];
  const names = dice.pick([{}, { match: `*${dice.pick(NAMES)}` }, { path_match: `${dice.pick(NAMES)}.*` }]);
  return [{ strings: { match_mapping_type: 'string', ...names, ...dice.pick(mappings) } }];
}
