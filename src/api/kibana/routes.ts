import { KIBANA_SERVER } from '../../common/actions.ts';
import { isMap, type Json } from '../../common/json.ts';
import type { ClusterCall } from '../../pipeline/call.ts';
import { jsonReply, type Reply } from '../../pipeline/reply.ts';
import { type ApiRow, rows } from '../../pipeline/route.ts';
import { modeOf } from '../../pipeline/tenants/tenants.ts';
import { fetchJson } from '../../proxy/metadata/gather.ts';
import { OWN } from '../bodies.ts';
import { hasPrivileges } from './has-privileges.ts';
import { deletePrivileges, getPrivileges, putPrivileges } from './privileges.ts';
import { activateProfile, currentUser, getProfiles, updateProfile } from './profiles.ts';

/** Kibana chooses its mode by this answer. */
async function xpack(call: ClusterCall): Promise<Reply> {
  const info = await fetchJson(call, call.path());
  const features = info.get('features');
  const security = new Map<string, Json>()
    .set('available', true)
    .set('enabled', modeOf(call.settings, call.engine.traits) === 'login');
  if (isMap(features)) features.set('security', security);
  return jsonReply(info);
}

const forEveryone = rows<ApiRow>(OWN, {
  'GET /_xpack': {
    engine: 'elasticsearch',
    summary: "The engine's answer, with security enabled in login mode",
    cluster: ['cluster:monitor/xpack/info'],
    parameters: ['accept_enterprise categories'],
    handle: xpack,
  },
  'GET /_security/_authenticate': { summary: 'Their name and roles', handle: currentUser },
  'GET POST /_security/user/_has_privileges': {
    summary: 'What they may do, with tenants as spaces',
    handle: hasPrivileges,
  },
});

const FOR_SERVER = { ...OWN, cluster: [KIBANA_SERVER] };

const forServer = rows<ApiRow>(FOR_SERVER, {
  'GET /_security/privilege/{application}': {
    summary: 'The privileges that Kibana has registered',
    handle: getPrivileges,
  },
  'PUT POST /_security/privilege': {
    summary: 'Registers privileges, for all replicas',
    parameters: ['refresh'],
    handle: putPrivileges,
  },
  'DELETE /_security/privilege/{application}/{names}': {
    summary: 'Removes registered privileges',
    parameters: ['refresh'],
    handle: deletePrivileges,
  },
  'POST /_security/profile/_activate': {
    summary: 'The profile of the user whose password they hold',
    handle: activateProfile,
  },
  'GET /_security/profile/{uids}': { summary: 'Profiles by id', parameters: ['data'], handle: getProfiles },
  'PUT POST /_security/profile/{uid}/_data': {
    summary: "Merges a user's preferences into their profile",
    parameters: ['refresh'],
    handle: updateProfile,
  },
});

export const kibanaRoutes = [...forEveryone, ...forServer];
