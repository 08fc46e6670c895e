import { expect } from 'chai';
import {
  nameListMatcher,
  flatSettings,
  mayBecome,
  namesIn,
  parameterValues,
  pipelinesIn,
  valuesOf,
} from '../../../src/rewrite/cluster/bodies.ts';
import { json, plain } from '../support.js';

describe('an administrative body', () => {
  it('gives the values of some keys at any depth, in lists and in each other', () => {
    const body = { index: 'a', steps: [[{ alias: { index: 'b' } }], 'index'], other: 'c' };
    expect(plain(valuesOf(json(body), 'index', 'alias'))).to.eql(['a', { index: 'b' }, 'b']);
  });

  it('lists names in a list, with commas, or both', () => {
    expect(namesIn('logs, hr')).to.eql(['logs', 'hr']);
    expect(namesIn(['logs,hr', 'pay'])).to.eql(['logs', 'hr', 'pay']);
    expect(namesIn(undefined)).to.eql([]);
  });

  const choices = [
    ['logs-*', ['logs-a', 'logs-b']],
    ['*-b', ['logs-b']],
    ['logs-a', ['logs-a']],
    ['*,-logs-a', ['logs-b', 'hr']],
    ['-logs-a,logs-*', ['logs-a', 'logs-b']],
    ['-hr', []],
  ];
  for (const [list, chosen] of choices) {
    it(`chooses [${chosen}] with ${list}`, () => {
      expect(['logs-a', 'logs-b', 'hr'].filter(nameListMatcher(list.split(',')))).to.eql(chosen);
    });
  }
});

describe('the settings of an index', () => {
  const spellings = [
    { blocks: { write: true } },
    { 'index.blocks.write': true },
    { index: { 'blocks.write': true } },
    { settings: { index: { blocks: { write: true } } } },
    { 'settings.blocks': { write: true } },
  ];
  for (const settings of spellings) {
    it(`may be spelled ${JSON.stringify(settings)}`, () => {
      expect(flatSettings(json(settings))).to.eql([['blocks.write', true]]);
    });
  }

  it('may be absent', () => expect(flatSettings(undefined)).to.eql([]));

  const pipelines = [
    ['default and final', { default_pipeline: 'a', index: { final_pipeline: 'b' } }, ['a', 'b']],
    ['one in a list', { default_pipeline: ['a'] }, ['a']],
    ['none as _none or null', { default_pipeline: '_none', final_pipeline: null }, []],
    ['none for searches', { 'index.search.default_pipeline': 'a' }, []],
  ];
  for (const [which, settings, ids] of pipelines) {
    it(`name ingest pipelines: ${which}`, () => expect(pipelinesIn(json(settings))).to.eql(ids));
  }
});

describe('a mapping with dynamic templates', () => {
  const texts = [
    ['percolator', true],
    ['{name}', true],
    ['per{name}or', true],
    ['{name}o{name}', true],
    ['{dynamic_type}{name}', false],
    ['{dynamic_type}', false],
    ['key{name}', false],
    ['perc*', false],
  ];
  for (const [text, expected] of texts) {
    it(`${expected ? 'can' : 'cannot'} turn ${text} into percolator`, () => {
      expect(mayBecome(text, 'percolator')).to.equal(expected);
    });
  }

  const targets = [
    ['at any depth', { runtime: { a: { type: 'lookup', target_index: 'hr' } } }, ['hr']],
    ['under a key that is filled in', [{ mapping: { 'target_{name}': 'hr' } }], ['hr']],
    ['in a list, or as a number', { target_index: ['hr', 2024, { a: 'b' }] }, ['hr', '2024']],
    ['but not as the name of a field', { properties: { target_index: { type: 'keyword' } } }, []],
  ];
  for (const [where, mappings, values] of targets) {
    it(`gives a parameter ${where}`, () => {
      expect(parameterValues(json(mappings), 'target_index')).to.eql(values);
    });
  }
});
