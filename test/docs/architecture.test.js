import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';

const ROOT = join(import.meta.dirname, '..', '..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

describe('the architecture page', () => {
  const page = read('docs/concepts/architecture.md');

  it('names only files that exist', () => {
    const paths = Array.from(page.matchAll(/`([\w/-]+\.ts)`/g), ([, path]) => path);
    const exists = (path) => ['src', '.'].some((folder) => existsSync(join(ROOT, folder, path)));
    expect(paths).to.include('pipeline/pipeline.ts');
    expect(paths.filter((path) => !exists(path))).to.eql([]);
  });

  it('finds each function in the file that it gives', () => {
    const rows = [...page.matchAll(/\| `(\w+)` \| `([\w/-]+\.ts)` \|$/gm)];
    const isDeclared = ([, name, path]) =>
      new RegExp(`(function |^  )${name}[(<]`, 'm').test(read(`src/${path}`));
    expect(rows.map(([, name]) => name)).to.include('restrict');
    expect(rows.filter((row) => !isDeclared(row)).map(([row]) => row)).to.eql([]);
  });

  it('lists the folders in the order that the linter holds', () => {
    const [, layers] = /const LAYERS =\s*'([^']+)'/.exec(read('eslint.config.js'));
    const listed = Array.from(page.matchAll(/^\| `(\w+)` \|/gm), ([, folder]) => folder);
    expect(listed).to.eql(layers.split(' '));
  });
});
