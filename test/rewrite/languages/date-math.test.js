import { expect } from 'chai';
import { Refusal } from '../../../src/common/refusal.ts';
import { printsWeeks, resolveDateMath } from '../../../src/rewrite/languages/date-math.ts';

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
    ['<logs-{now/d}', '<logs-{now/d}'],
    ['logs-{now/d}>', 'logs-{now/d}>'],
    ['<a\\>', 'a'],
    ['<{now{date}}_{now{strict_year_month_day}}>', '2024-03-31_2024-03-31'],
    ['<{now{year_month}}_{now{strict_year}}>', '2024-03_2024'],
    ["<{now{'week'w.D.H.m.s}}>", 'week13.91.22.30.15'],
    ['<{now+50s-10m+1H{HH.mm.ss}}>', '23.21.05'],
    ['<{now/m{HH.mm.ss}}_{now/1h{HH.mm.ss}}>', '22.30.00_22.00.00'],
    ['<{now/M}_{now/y}_{now-w}_{now+12d}>', '2024.03.01_2024.01.01_2024.03.24_2024.04.12'],
    ['<{now-2M}_{now-1M+1y}>', '2024.01.31_2025.02.28'],
    ['<{now/y-1d{yyyy.DDD}}_{now/y+1y-1d{YYYY.ww_uuuu}}>', '2023.365_2025.01_2024'],
    ['<{now/y-54y}>', '1970.01.01'],
    ['<{now{HH.mm|-03:30}}_{now{HH.mm|+0545}}_{now{HH|+2}}>', '19.00_04.15_00'],
    ['<{now{HH.mm.ss|UT+00:00:30}}_{now{HH|GMT-18}}_{now{HH|UTC}}>', '22.30.45_04_22'],
    ['<{now{HH.mm|Asia/Kolkata}}_{now{HH|Etc/GMT+5}}>', '04.00_17'],
    // Berlin skips 02:00 on 31 March 2024, and has it twice on 27 October.
    ['<{now/d-1d+1d{dd-HH|Europe/Berlin}}_{now-24h{dd-HH|Europe/Berlin}}>', '01-00_30-23'],
    ['<{now/d+2h+209d+1h{dd-HH|Europe/Berlin}}>', '27-02'],
    ['<{now/d+2h+210d-1d+1h{dd-HH|Europe/Berlin}}>', '27-03'],
    ['<{now/d-2d+12h+1d{dd-HH|Europe/Berlin}}>', '31-12'],
  ];
  for (const [name, meaning] of resolved) {
    it(`reads ${name} as ${meaning}`, () => expect(resolveDateMath(name, now)).to.equal(meaning));
  }

  const weeks = [
    ['2027-02-24', '2027.08', '2027.09'],
    ['2026-12-26', '2026.52', '2026.52'],
    ['2026-12-27', '2026.52', '2027.01'],
    ['2027-01-03', '2026.53', '2027.02'],
    ['2022-12-31', '2022.52', '2022.53'],
  ];
  for (const [day, iso, sunday] of weeks) {
    it(`puts ${day} in the ISO week ${iso}, and in ${sunday} where weeks start on Sunday`, () => {
      const by = (rule) => resolveDateMath('<{now{YYYY.ww}}>', new Date(day), rule);
      expect([by('iso'), by('sunday')]).to.eql([iso, sunday]);
    });
  }

  it('tells a format with weeks from arithmetic on weeks', () => {
    const names = [
      '<a-{now{yyyy}}-{now/d{YY|UTC}}>',
      '-<{now{w}}>',
      '<w{now/w-1w{yyyy|Europe/Warsaw}}w>',
      '{a{w}}',
    ];
    expect(names.map(printsWeeks)).to.eql([true, true, false, false]);
  });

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

  const reasons = [
    ['<{now}}>', 'write {math}'],
    ['<{xnow}>', '[xnow] is not [now] followed by steps'],
    ['<{now{yyyy|Mars/Base}}>', 'unknown time zone [Mars/Base]'],
    ['<{now{yyyy|-18:01}}>', 'unknown time zone'],
    ['<{now{yyyy|+01:00x}}>', 'unknown time zone'],
    ['<{now-55y}>', 'not between 1970 and 9999'],
    ['<{now/y+7975y}>', 'not between 1970 and 9999'],
    ['<{now{DDDD}}>', 'the format [DDDD] is not supported'],
    ['<{now{yyyy[MM]}}>', 'is not supported'],
    ['<{now{ystrict_}}>', 'is not supported'],
  ];
  for (const [name, reason] of reasons) {
    it(`says of ${name}: ${reason}`, () =>
      expect(() => resolveDateMath(name, now))
        .to.throw(Refusal, reason)
        .that.includes({ status: 400, type: 'parse_exception' }));
  }

  it('reads at most 1,024 characters', () => {
    expect(resolveDateMath(`<${'a'.repeat(1022)}>`, now)).to.have.length(1022);
    expect(() => resolveDateMath(`<${'a'.repeat(1023)}>`, now)).to.throw(Refusal, 'longer than 1024');
  });
});
