// The figures that need no server: loading roles, and filtering replies.
import assert from 'node:assert/strict';
import { readMapping } from '../../src/catalog/mapping.ts';
import { hypothetical, indicesOf } from '../../src/catalog/model.ts';
import { SEARCH } from '../../src/common/actions.ts';
import { Editor, parseReply } from '../../src/common/json-edit.ts';
import { createLog } from '../../src/observe/log.ts';
import { type Access, accessOf } from '../../src/rewrite/access.ts';
import { filterSearch, searchFilter } from '../../src/rewrite/reply/search.ts';
import { LivePermissions } from '../../src/store/permissions.ts';
import { writeFiles } from '../support/index.ts';
import { permissionFiles } from './built.ts';
import { MAPPINGS, MASKED_FIELDS, readerOf, searchReply, times } from './data.ts';
import { median, printTable } from './figures.ts';

const [PAGES, WARM_UP_PASSES, PASSES] = [60, 3, 9];
const open = (folder: string): Promise<LivePermissions> => LivePermissions.open(folder, createLog('error'));

/** No two share a pattern or a filter. */
export function manyRoles(count: number): object {
  const role = (at: number): object => readerOf([`day-${at}*`], { dls: `{"term":{"team":"team${at}"}}` });
  return Object.fromEntries(times(count, (at) => [`role-${at}`, role(at)] as const));
}

export async function roleLoading(count: number): Promise<void> {
  const folder = writeFiles(permissionFiles(manyRoles(count)));
  const start = performance.now();
  const permissions = await open(folder);
  printTable('Loading roles', ['Roles', 'Seconds'], [[count, (performance.now() - start) / 1000]]);
  await permissions.close();
}

export async function replyFiltering(): Promise<void> {
  const maskedBy = (method: string): object =>
    readerOf(['logs'], { masked_fields: MASKED_FIELDS.map((field) => `${field}::${method}`) });
  const roles = { sha: maskedBy('SHA-256'), regex: maskedBy('/[.@][a-z0-9.]+$/::***') };
  const permissions = await open(writeFiles(permissionFiles(roles)));
  const mapping = readMapping('logs', parseReply(Buffer.from(JSON.stringify(MAPPINGS))));
  const indices = indicesOf(hypothetical('logs'));
  // So many people that hardly a value repeats.
  const pages = times(PAGES, (at) => searchReply('logs', at * 500, 500, 2 ** 24));

  function speed(name: string): number {
    const subject = { name, backendRoles: [], directRoles: [name], attributes: {} };
    const view = permissions.current.policy.viewOf(subject);
    const parts = indices.map((index) => ({ index, mapping, share: view.shareOf(SEARCH, index) }));
    const access = accessOf(parts, false, () => false);
    const sample = filtered(access, searchReply('logs', 0, 1)).toString();
    assert(sample.includes('"email"') && !sample.includes('"card"'), sample);
    assert.equal(sample.includes('@example.test'), name === 'reader', sample);
    const megabytes = pages.reduce((sum, page) => sum + page.length, 0) / 1e6;
    // The filter may work in place. Reusing the copies keeps their garbage out of its time.
    const copies = pages.map((page) => Buffer.from(page));
    const rounds = times(WARM_UP_PASSES + PASSES, () => {
      for (const [at, copy] of copies.entries()) pages[at]?.copy(copy);
      const start = process.cpuUsage();
      for (const page of copies) filtered(access, page);
      const { user, system } = process.cpuUsage(start);
      return (1e6 * megabytes) / (user + system);
    });
    return median(rounds.slice(WARM_UP_PASSES));
  }

  printTable(
    'Filtering replies on one core',
    ['Rules', 'MB/s'],
    [
      ['3 fields hidden', speed('reader')],
      ['and 2 masked by the default hash', speed('masker')],
      ['and 2 masked by SHA-256', speed('sha')],
      ['and 2 masked by a regular expression', speed('regex')],
    ],
  );
  await permissions.close();
}

function filtered(access: Access, reply: Buffer): Buffer {
  const editor = new Editor(reply);
  filterSearch(editor, searchFilter(access, { steps: [], typedKeys: false, text: () => '' }));
  const output = editor.output();
  assert(output instanceof Buffer, 'a stream would put off the copying');
  return output;
}
