import { isMap, type Json } from '../../common/json.ts';
import type { Call } from '../../pipeline/call.ts';
import type { Feature } from '../../pipeline/feature.ts';
import type { Reply } from '../../pipeline/model.ts';
import { jsonReply } from '../../pipeline/reply.ts';
import type { Route } from '../../pipeline/route.ts';
import { KIBANA_SERVER, modeOf } from '../../pipeline/tenants/mode.ts';
import { intercept } from '../../pipeline/tenants/select.ts';
import { fetchJson } from '../../proxy/metadata/gather.ts';
import { own } from '../bodies.ts';
import { dashboardsRoutes } from './dashboards.ts';
import { hasPrivileges } from './has-privileges.ts';
import { deletePrivileges, getPrivileges, putPrivileges } from './privileges.ts';
import { activateProfile, authenticate, getProfiles, updateProfile } from './profiles.ts';

/** Kibana chooses its mode by this answer. */
async function xpack(call: Call): Promise<Reply> {
  const info = await fetchJson(call);
  const features = info.get('features');
  const security = new Map<string, Json>().set('available', true).set('enabled', modeOf(call) === 'login');
  if (isMap(features)) features.set('security', security);
  return jsonReply(info);
}

const forServer = (row: Route): Route => own({ cluster: [KIBANA_SERVER], ...row });

const kibanaRoutes = [
  own({
    methods: ['GET'],
    engine: 'elasticsearch',
    paths: ['/_xpack'],
    summary: "The engine's answer, with security enabled in login mode",
    cluster: ['cluster:monitor/xpack/info'],
    parameters: ['accept_enterprise', 'categories'],
    handle: xpack,
  }),
  own({
    methods: ['GET'],
    paths: ['/_security/_authenticate'],
    summary: 'Their name and roles',
    handle: authenticate,
  }),
  own({
    methods: ['GET', 'POST'],
    paths: ['/_security/user/_has_privileges'],
    summary: 'What they may do, with tenants as spaces',
    handle: hasPrivileges,
  }),
  forServer({
    methods: ['GET'],
    paths: ['/_security/privilege/{application}'],
    summary: 'The privileges that Kibana has registered',
    handle: getPrivileges,
  }),
  forServer({
    methods: ['PUT', 'POST'],
    paths: ['/_security/privilege'],
    summary: 'Registers privileges, for all replicas',
    parameters: ['refresh'],
    handle: putPrivileges,
  }),
  forServer({
    methods: ['DELETE'],
    paths: ['/_security/privilege/{application}/{names}'],
    summary: 'Removes registered privileges',
    parameters: ['refresh'],
    handle: deletePrivileges,
  }),
  forServer({
    methods: ['POST'],
    paths: ['/_security/profile/_activate'],
    summary: 'The profile of the user whose password they hold',
    handle: activateProfile,
  }),
  forServer({
    methods: ['GET'],
    paths: ['/_security/profile/{uids}'],
    summary: 'Profiles by id',
    parameters: ['data'],
    handle: getProfiles,
  }),
  forServer({
    methods: ['PUT', 'POST'],
    paths: ['/_security/profile/{uid}/_data'],
    summary: "Merges a user's preferences into their profile",
    parameters: ['refresh'],
    handle: updateProfile,
  }),
];

export const kibanaFeatures: Feature[] = [
  { title: 'Kibana', routes: kibanaRoutes, intercept },
  { title: 'OpenSearch Dashboards', routes: dashboardsRoutes },
];
