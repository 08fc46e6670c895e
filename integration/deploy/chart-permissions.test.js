// A file in `permissions.files` must mean in the pod what it says in the values, or fail the render.
import { expect } from 'chai';
import fc from 'fast-check';
import { parseDocument } from '../../src/formats/yaml.ts';
import { needsTool } from '../support/index.ts';
import { render } from './chart.js';

const readAsServed = (name, text) =>
  parseDocument({ name, bytes: Buffer.from(text) }, ({ message }) => expect.fail(message)).value;
const filesIn = async (values) => (await render('default', values)).find('ConfigMap', '-permissions').data;
/** The file as YAML among the values, or with `|` as text. */
const valuesWith = (name, line, style = '') =>
  `permissions:\n  files:\n    ${name}: ${style}\n      ${line}\n`;

const condition = (value) => [
  'guance_rules.yml',
  `rules: [{conditions: [{key: a, op: not_in, values: [x, ${value}]}]}]`,
];
const entry = (members) => ['sg_roles.yml', `r: {index_permissions: [{${members}}]}`];

describe("the chart's permission files", () => {
  needsTool('helm');

  const words = 'NO yes On off y N 9007199254740993 010 01234 0x1F 1_000 1.10 1e3 +7'.split(' ');
  const respelt = [
    ...words.map((word) => [...condition(word), 'rules[0].conditions[0].values[1]']),
    [...entry('dls: {bool: {must_not: {term: {country: NO}}}}'), 'dls.bool.must_not.term.country'],
    [...entry('dls: {term: {n: a}}'), 'dls.term.false'],
    [...entry('index_patterns: 2024.10'), 'index_patterns'],
    [...entry('masked_fields: on'), 'masked_fields'],
    [...entry('fls: [a, !card ]'), 'fls[1]'],
    [...entry('dls: !term '), '[0].dls'],
    ['sumo_roles.yml', 'c: {filterPredicate: !_sourceName=*finance* }', 'c.filterPredicate'],
    ['datadog_roles.yml', 'c: {restrictionQuery: !env:staging }', 'c.restrictionQuery'],
    ['sg_roles.yml', '007: {}', 'sg_roles.yml: 7'],
    ['sg_roles_mapping.yml', 'r: {backend_roles: 0100}', 'r.backend_roles'],
    ['sg_authc.yml', 'auth_domains: [{user_mapping.attrs.static: {country: NO}}]', 'static.country'],
    ['sg_blocks.yml', 'b: {type: name, value: 007}', 'b.value'],
    ['sg_authz_dlsfls.yml', 'field_anonymization: {salt: 0123456789012345}', 'salt'],
    ['logs.yml', 'index_prefix: 01', 'index_prefix'],
    ['sumo_roles.yml', '[{name: a, filterPredicate: no}]', '[0].filterPredicate'],
    ['guance_rules.json', '{data: [{createAt: 9007199254740993}]}', 'createAt'],
  ];
  for (const [name, line, place] of respelt) {
    it(`fails on ${line}, and keeps it as text`, async () => {
      const failure = await filesIn(valuesWith(name, line)).catch(String);
      expect(failure).to.be.a('string').that.includes(place).and.includes('in quotes');
      expect(await filesIn(valuesWith(name, line, '|'))).to.eql({ [name]: `${line}\n` });
    });
  }

  const exact = [
    condition(words.map((word) => `'${word}'`).join()),
    entry('fls: [~card], dls: null, allow_restricted_indices: false'),
    ['sg_roles.yml', '{_sg_meta: {config_version: 2}, r: {reserved: true, static: false}}'],
    ['searchwarden.yml', '{members_grant_name: true, api_keys: {max_lifetime_days: 0.5}}'],
    ['sg_authz_dlsfls.yml', 'dls: {allow_now: true}'],
    ['config.yml', 'authz: {ldap: {order: 1, http_enabled: true, config: {resolve_nested_roles: true}}}'],
    ['guance_rules.yml', 'roles: {a: {logQuery: true}}'],
    ['datadog_roles.json', '{"data": [{"attributes": {"user_count": 1000000, "restricted": false}}]}'],
    ['sumo_roles.json', '{"data": [{"filterPredicate": "", "description": ""}]}'],
    ['orders.test.yml', 'tests: [{expect: {values: [1, true]}}]'],
  ];
  for (const [name, line] of exact) {
    it(`takes ${line} as YAML`, async () => {
      const { [name]: served } = await filesIn(valuesWith(name, line));
      expect(readAsServed(name, served)).to.eql(readAsServed(name, line));
    });
  }

  it('keeps any text, as a file and inside one', async () => {
    const awkward = [
      ...'\n\r\t "\'\\#:-<&{}$é\x7f\x85\xa0\u2028\ufeff😀',
      '<<',
      '<no value>',
      '{{ .x }}',
      'a',
      'null',
      '0o7',
    ];
    const texts = [
      ...awkward,
      ...fc.sample(fc.string({ unit: fc.constantFrom(...awkward), minLength: 1 }), { seed: 1, numRuns: 200 }),
    ];
    const given = Object.fromEntries(
      texts.flatMap((text, at) => [
        [`${at}.conf`, text],
        [`${at}.yml`, { [text]: [text], 'the last': text }],
        [`${at}.json`, { [text]: [text] }],
      ]),
    );
    // Escaped, so that Helm reads the values themselves as they are meant.
    const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const served = await filesIn(
      JSON.stringify({ permissions: { files: given } }).replace(/[\x7f-\xa0\u2028\ufeff]/g, escape),
    );
    for (const [name, content] of Object.entries(given))
      expect(name.endsWith('.conf') ? served[name] : readAsServed(name, served[name]), name).to.eql(content);
  });
});
