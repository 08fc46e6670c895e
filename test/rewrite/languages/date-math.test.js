import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { resolveDateMath } from '../../../src/rewrite/languages/date-math.ts';

describe('date math in index names', () => {
  const now = new Date('2024-03-31T22:30:15Z');
  const resolved = [
    ['logs-{now/d}', 'logs-{now/d}'],
    ['<{now/y-1y{YYYY.ww}}>', '2022.52'],
    ['<logs>', 'logs'],
    ['<logs-{now/d}>', 'logs-2024.03.31'],
    ['<{now-1M}_{now+1y-1M{yy-M}}*>', '2024.02.29_25-2*'],
    ['<{now/w{basic_date}}>', '20240325'],
    ['<{now/d{yyyy.MM.dd|+12:00}}>', '2024.04.01'],
    ["<{now/d-1d+3h{dd't'HH|Europe/Berlin}}>", '31t04'],
    ['<{now/d+2h-1d{dd-HH|Europe/Berlin}}>', '31-03'],
    [String.raw`<a\{b\}-{now{DDD}}>`, 'a{b}-091'],
  ];
  for (const [name, meaning] of resolved) {
    it(`reads ${name} as ${meaning}`, () => expect(resolveDateMath(name, now)).to.equal(meaning));
  }

  const refused = ['<{now>', '<now}>', '<{}>', '<{now/2d}>', '<{now+1x}>', '<{now{}}>', '<{now{MMM}}>'];
  refused.push(
    '<{now{yyyy|Mars/Base}}>',
    '<{now{yyyy|+19:00}}>',
    '<{now+99999999999y}>',
    '<{2024.01.01||+1d}>',
  );
  for (const name of refused) {
    it(`refuses ${name}`, () =>
      expect(() => resolveDateMath(name, now))
        .to.throw(Refusal)
        .with.property('status', 400));
  }
});
