import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Command } from 'commander';
import { tempFolder } from '../../integration/support/system.ts';
import { addFlags, readOptions } from '../../src/app/options.ts';

const NEEDED = { SEARCHWARDEN_PERMISSIONS: 'roles', SEARCHWARDEN_UPSTREAM: 'http://engine:9200' };

function read(line, env = {}) {
  const command = addFlags(new Command()).exitOverride();
  command.parse(line.split(' ').filter(Boolean), { from: 'user' });
  return readOptions(command.opts(), { ...NEEDED, ...env });
}

describe('the options of serve', () => {
  const accepted = [
    ['', {}, { listen: { host: '127.0.0.1', port: 9201 }, maxBodySize: 100 * 2 ** 20, noConsole: false }],
    [
      '--listen [::1]:80 --metrics-listen :0',
      {},
      { listen: { host: '::1', port: 80 }, metricsListen: { host: '0.0.0.0', port: 0 } },
    ],
    ['--workers 2', { SEARCHWARDEN_WORKERS: '3' }, { workers: 2 }],
    ['', { SEARCHWARDEN_WORKERS: '3', SEARCHWARDEN_TLS_CERT: '' }, { workers: 3, tlsCert: undefined }],
    ['--no-console', {}, { noConsole: true }],
    ['', { SEARCHWARDEN_NO_CONSOLE: 'true' }, { noConsole: true }],
    ['', { SEARCHWARDEN_AUDIT_GRANTED: 'false' }, { auditGranted: false }],
    ['--max-body-size 1.5GiB --max-buffered 4096', {}, { maxBodySize: 1.5 * 2 ** 30, maxBuffered: 4096 }],
    ['--keep-alive 90s --audit-log -', {}, { keepAlive: 90, auditLog: '-' }],
    ['', { SEARCHWARDEN_REDIS_URL: 'redis://:pw@redis' }, { redisUrl: 'redis://:pw@redis' }],
  ];
  for (const [line, env, expected] of accepted) {
    it(`reads [${line}] with ${JSON.stringify(env)}`, () => {
      expect(read(line, env)).to.deep.include(expected);
    });
  }

  it('takes upstreams repeated or with commas', () => {
    const { upstream } = read('--upstream http://a:1,http://b:2 --upstream https://c');
    expect(upstream.map(String)).to.deep.equal(['http://a:1/', 'http://b:2/', 'https://c/']);
  });

  it('reads a secret from a file, without the line end', () => {
    const path = join(tempFolder(), 'password');
    writeFileSync(path, 'pass word \r\n');
    const options = read('--upstream-user me', { SEARCHWARDEN_UPSTREAM_PASSWORD_FILE: path });
    expect(options.upstreamPassword).to.equal('pass word ');
  });

  const refused = [
    ['', { SEARCHWARDEN_PERMISSIONS: '' }, '--permissions (SEARCHWARDEN_PERMISSIONS) is required'],
    ['--upstream engine:9200', {}, 'must be a URL'],
    ['--upstream http://me:pw@engine', {}, 'must hold no credentials'],
    ['--redis-url redis://:pw@redis', {}, 'must hold no password'],
    ['--listen 9201', {}, 'must be HOST:PORT'],
    ['--listen :70000', {}, 'above 65535'],
    ['--workers 0', {}, 'whole number from 1'],
    ['--max-body-size lots', {}, 'must be a size'],
    ['--keep-alive 2m', {}, 'number of seconds'],
    ['', { SEARCHWARDEN_NO_CONSOLE: 'maybe' }, 'true or false'],
    ['--tls-cert a.pem', {}, '--tls-cert needs --tls-key'],
    ['--upstream-user me', {}, 'needs SEARCHWARDEN_UPSTREAM_PASSWORD'],
    ['--upstream-ca ca.pem', {}, 'need an https:// upstream'],
    ['--audit-log - --audit-index audit', {}, 'not both'],
    ['--audit-index .searchwarden-audit', {}, 'reserved'],
    ['--audit-granted', {}, 'needs --audit-log or --audit-index'],
    ['', { SEARCHWARDEN_SECRET: 'short' }, '16 characters'],
    ['', { SEARCHWARDEN_SECRET_FILE: '/no/such/file' }, 'cannot be read'],
  ];
  for (const [line, env, message] of refused) {
    it(`refuses [${line}] with ${JSON.stringify(env)}`, () => {
      expect(() => read(line, env)).to.throw(message);
    });
  }

  it('reports every mistake at once', () => {
    expect(() => read('--workers many --log-level loud')).to.throw(/--workers.*\n--log-level/);
  });

  it('are all in the manual', () => {
    const manual = readFileSync(new URL('../../docs/reference/commands.md', import.meta.url), 'utf8');
    for (const { long } of addFlags(new Command()).options) expect(manual).to.include(`\`${long}`);
  });
});
