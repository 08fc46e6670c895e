import { expect } from 'chai';
import { entitlementOf, affectedBy } from '../../src/api/entries/affected.ts';
import { spellingsOf } from '../../src/formats/logs/settings.ts';
import { excessOf } from '../../src/policy/delegation.ts';
import { load } from '../formats/logs/support.js';

describe('the holders of a role that a delegate edits', () => {
  const role = (restrictionQuery, ...names) => ({
    restrictionQuery,
    permissions: ['read_data', ...names].map((name) => ({ name: `logs_${name}` })),
  });
  const proxy = { type: 'trusted_origin', 'user_mapping.user_name.from': '$.request.headers.x-user' };

  /** Whether lea, who reads `env:prod`, may let the role `prod` read every index. */
  async function mayGrant(mappings) {
    const [old, now] = [[], ['read_index_data']].map((granted) => ({
      config: load({
        'datadog_roles.yml': {
          lead: role('env:prod', 'read_index_data'),
          prod: role('env:prod', ...granted),
          dev: role('env:dev'),
        },
        'sg_roles_mapping.yml': mappings,
        'sg_authc.yml': { auth_domains: [proxy], 'network.trusted_proxies': '127.0.0.1' },
      }).config,
    }));
    const lea = { name: 'lea', backendRoles: [], directRoles: ['lead'], attributes: {} };
    const around = {
      common: [],
      members: [],
      hasRules: () => true,
      isBlockedByWriteFilter: () => false,
      spellingsOf: (pattern) => [pattern, ...spellingsOf(pattern, 'logs-')],
    };
    const affected = await Array.fromAsync(affectedBy(old, now, lea, { names: new Map() }));
    return affected.every((each) => !excessOf(each, entitlementOf(old.config, lea, ['lead']), around));
  }

  const [ann, bo, group] = [{ users: ['ann'] }, { users: ['bo'] }, { backend_roles: ['staff'] }];
  for (const [who, prod, dev, expected] of [
    ['are other people than those of a wider role', ann, bo, true],
    ['hold the wider role too', ann, ann, false],
    ['could be in the group of the wider role', ann, group, false],
    ['are a group, which a holder of the wider role could be in', group, bo, false],
  ]) {
    it(`${who}: ${expected ? 'allowed' : 'refused'}`, async () =>
      expect(await mayGrant({ prod, dev })).to.equal(expected));
  }
});
