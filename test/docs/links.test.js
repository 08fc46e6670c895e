import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';

const ROOT = join(import.meta.dirname, '..', '..');
const PAGES = globSync(['*.md', 'docs/**/*.md'], { cwd: ROOT });
const CODE = '{helm,integration,monitoring,permissions,scripts,src,test}/**/*.{ts,tsx,js,yml,yaml,tpl,txt}';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const exists = (path) => existsSync(join(ROOT, path));
const withoutBlocks = (page) => read(page).replace(/^ *```[^]*?^ *```/gm, '');
const captures = (text, pattern) => Array.from(text.matchAll(pattern), ([, captured]) => captured);

/** As GitHub makes them: a repeated heading gets a number. */
function anchorsOf(page) {
  const slugs = captures(withoutBlocks(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function linksOf(page) {
  const text = withoutBlocks(page).replace(/`[^`\n]*`/g, '');
  return captures(text, /\]\((?![a-z]+:)([^)\s]+)\)/g).map((link) => {
    const [path, anchor] = link.split('#');
    return { link, anchor, target: path ? join(dirname(page), path) : page };
  });
}

describe('the Markdown files', () => {
  for (const page of PAGES) {
    it(`${page} links only to files and headings that exist`, () => {
      const broken = linksOf(page).filter(
        ({ target, anchor }) => !exists(target) || (anchor && !anchorsOf(target).includes(anchor)),
      );
      expect(broken.map(({ link }) => link)).to.deep.equal([]);
    });
  }

  it('are all linked from the README', () => {
    const linked = new Set(['README.md', ...linksOf('README.md').map(({ target }) => target)]);
    expect(PAGES.filter((page) => !linked.has(page))).to.deep.equal([]);
  });

  it('are named by their right paths in the code', () => {
    const wrong = globSync(CODE, { cwd: ROOT, exclude: ['integration/fixtures/**'] }).flatMap((file) =>
      captures(read(file), /\b(docs\/[\w/-]+\.(?:md|yml))/g)
        .filter((path) => !exists(path))
        .map((path) => `${file}: ${path}`),
    );
    expect(wrong).to.deep.equal([]);
  });
});
