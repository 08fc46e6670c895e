import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { pino } from 'pino';
import { eventually, tempFolder } from '../../integration/support/system.ts';
import { forbidden, malformed } from '../../src/common/refusal.ts';
import { SignInRefusal } from '../../src/identity/model.ts';
import { Audit } from '../../src/observe/audit.ts';
import { fileSink } from '../../src/observe/audit-sinks.ts';
import { denial } from '../../src/pipeline/names/denial.ts';
import { useFastClock } from '../support/clock.js';

const log = pino({ enabled: false });
const ann = { name: 'ann', domain: 'ldap' };
const denied = (name, code = 'missing_privilege') =>
  denial(ann, { action: 'write', resource: { name }, decision: { kind: 'deny', reason: { code } } });

function memorySink(before = () => {}) {
  const lines = [];
  const write = async (batch) => {
    await before();
    lines.push(...batch.map((line) => JSON.parse(line)));
    return 0;
  };
  return { lines, write, batchBytes: 100_000 };
}

async function linesFor(trace, request = {}, logsGranted = false) {
  const sink = memorySink();
  const audit = new Audit(sink, logsGranted, log);
  const signedIn = { user: ann, secretParameters: [], checks: [], refusals: [] };
  audit.request(
    { method: 'GET', url: '/', headers: {}, address: '::1', ...request },
    { ...signedIn, ...trace },
    403,
  );
  await audit.close();
  return sink.lines;
}

describe('the audit log', () => {
  useFastClock();
  const stranger = { user: undefined, secretParameters: undefined };
  const categories = [
    ['a missing privilege', { refusals: [denied('a')] }, ['MISSING_PRIVILEGES']],
    ['a feature refused under a rule', { refusals: [forbidden('no scripts')] }, ['MISSING_PRIVILEGES']],
    ['a reserved index', { refusals: [denied('.searchwarden', 'reserved')] }, ['SG_INDEX_ATTEMPT']],
    [
      'a blocked address',
      { ...stranger, refusals: [new SignInRefusal('BLOCKED_IP', 403, 'no')] },
      ['BLOCKED_IP'],
    ],
    ['a malformed request', { refusals: [malformed('bad')] }, []],
    ['a granted request', {}, []],
  ];
  for (const [name, trace, expected] of categories) {
    it(`records ${name} as ${expected[0] ?? 'nothing'} by default`, async () => {
      expect((await linesFor(trace)).map((line) => line.audit_category)).to.deep.equal(expected);
    });
  }

  it('gives a bulk with thousands of denied items one bounded line', async () => {
    const lines = await linesFor({ refusals: Array.from({ length: 5000 }, (_, i) => denied(`index-${i}`)) });
    expect(lines).to.have.length(1);
    expect(lines[0]).to.include({ audit_request_privilege: 'write', audit_request_effective_user: 'ann' });
    expect(lines[0].audit_trace_indices).to.have.length(100);
  });

  it('holds no credential, wherever it was sent', async () => {
    const request = {
      url: '/a?size=1;t%6F=SECRET&access_token=SECRET&source=SECRET',
      headers: {
        authorization: 'Bearer SECRET',
        cookie: 'SECRET',
        'x-jwt': 'SECRET',
        'x-opaque-id': 'job\n7',
      },
    };
    const [known] = await linesFor({ secretParameters: ['to'], refusals: [denied('a')] }, request);
    const failure = new SignInRefusal('FAILED_LOGIN', 401, 'no', { user: 'bob' });
    const [unknown] = await linesFor({ ...stranger, refusals: [failure] }, request);
    expect(JSON.stringify([known, unknown])).to.not.include('SECRET');
    expect(known.audit_rest_request_params).to.include({ size: '1', to: '<REDACTED>' });
    expect(known.audit_rest_request_headers).to.deep.equal({ 'x-opaque-id': ['job\n7'] });
    expect(unknown).to.include({ audit_category: 'FAILED_LOGIN', audit_request_effective_user: 'bob' });
  });

  it('names the author of a change', async () => {
    const sink = memorySink();
    const audit = new Audit(sink, false, log);
    audit.configChange({
      author: { ...ann, impersonator: 'root' },
      operation: 'DELETE',
      type: 'roles',
      name: 'hr',
    });
    await audit.close();
    expect(sink.lines[0]).to.include({
      audit_category: 'COMPLIANCE_INTERNAL_CONFIG_WRITE',
      audit_request_effective_user: 'ann',
      audit_request_initiating_user: 'root',
      audit_compliance_operation: 'DELETE',
      audit_trace_doc_id: 'hr',
    });
  });

  it('counts what a stuck sink loses, and delivers the rest in order', async () => {
    const stuck = Promise.withResolvers();
    const sink = memorySink(() => stuck.promise);
    const audit = new Audit(sink, false, log);
    for (let i = 0; i < 1000; i++)
      audit.write({ audit_category: 'FAILED_LOGIN', i, padding: 'x'.repeat(10_000) });
    expect(audit.lost).to.be.within(1, 999);
    stuck.resolve();
    await eventually(() => audit.written + audit.lost === 1000);
    expect(sink.lines.map(({ i }) => i)).to.deep.equal([...Array(audit.written).keys()]);
  });

  it('tries a failing sink again', async () => {
    let failures = 1;
    const audit = new Audit(
      memorySink(() => failures-- > 0 && Promise.reject(new Error('disk full'))),
      false,
      log,
    );
    audit.write({ audit_category: 'FAILED_LOGIN' });
    await eventually(() => expect([audit.written, audit.lost]).to.deep.equal([1, 0]));
  });

  it('starts a new file after rotation', async () => {
    const path = join(tempFolder(), 'audit.log');
    const sink = await fileSink(path);
    await sink.write(['one\n']);
    renameSync(path, `${path}.1`);
    await sink.write(['two\n']);
    await sink.close();
    expect([`${path}.1`, path].map((file) => readFileSync(file, 'utf8'))).to.deep.equal(['one\n', 'two\n']);
  });
});
