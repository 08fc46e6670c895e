import { expect } from 'chai';
import { renderTable } from '../../../src/rewrite/metadata/cat-table.ts';
import { json } from '../support.js';

describe('a _cat table as text', () => {
  const rows = json([
    { index: 'a', size: '10kb', state: 'closed' },
    { index: 'logs-1', size: '5b', state: 'open' },
  ]);
  const cases = [
    [
      'has texts to the left, figures to the right, and no spaces after the last text',
      ['index', 'size', 'state'],
      false,
      'a      10kb closed\nlogs-1   5b open\n',
    ],
    [
      'is as wide as its header',
      ['state', 'index', 'size'],
      true,
      'state  index  size\nclosed a      10kb\nopen   logs-1   5b\n',
    ],
  ];
  for (const [title, columns, withHeader, wanted] of cases)
    it(title, () => expect(renderTable(columns, rows, withHeader)).to.equal(wanted));

  it('is empty without rows, but for its header', () => {
    expect([false, true].map((withHeader) => renderTable(['index', 'size'], [], withHeader))).to.eql([
      '',
      'index size\n',
    ]);
  });

  it('has blanks for missing figures', () => {
    expect(renderTable(['docs'], json([{ docs: '7' }, { docs: null }, {}]), true)).to.equal(
      'docs\n   7\n    \n    \n',
    );
  });

  const isToTheRight = (column, cell) =>
    renderTable([column], json([{ [column]: cell }, { [column]: '12345678' }]), false).startsWith(' ');
  const alignments = [
    [
      'takes numbers, sizes, shares and times for figures',
      ['n'],
      ['7', '-1', '1.5gb', '5b', '99%', '3ms', '3s', '2m', '2h', '2d'],
      true,
    ],
    ['takes a column with any other text for texts', ['n'], ['v1', '1x', '1-2'], false],
    [
      'keeps names to the left, even if they are numbers',
      ['count', 'epoch', 'shard', 'index', 'alias', 'routing.search'],
      ['7'],
      false,
    ],
    ['keeps figures to the right, even if they are headed like names', ['docs.count', 'shards'], ['7'], true],
  ];
  for (const [title, columns, cells, wanted] of alignments) {
    it(title, () => {
      for (const column of columns)
        for (const cell of cells) expect(isToTheRight(column, cell), `${column}: ${cell}`).to.equal(wanted);
    });
  }
});
