/** What a user's view becomes where Kibana keeps saved objects: closed to index grants, and opened by tenants. */
import { hypothetical, indicesOf, type Resource } from '../../catalog/model.ts';
import { INDEX, KIBANA_SERVER, SEARCH, TENANT_READ, TENANT_WRITE } from '../../common/actions.ts';
import { memoize, memoizeWeakly } from '../../common/memo.ts';
import { GLOBAL_TENANT } from '../../common/tenants.ts';
import type { Config } from '../../formats/model.ts';
import type { Decision, View } from '../../policy/decision.ts';
import { NOTHING, shareWith } from '../../policy/shares.ts';
import { lineageOf } from '../../policy/user-rules.ts';
import { deriveView } from '../../policy/view.ts';

/**
 * Where finished reports, tasks and async searches lie, each made for one user. Like Kibana's own indices they are
 * closed even to a role that names them, since the built-in roles of Kibana's users do.
 */
const RESULTS = ['.reporting-', '.tasks', '.async-search', '.opendistro-asynchronous-search'];

const READS = /^indices:(data\/read\/(get|mget|search|tv|mtv|field_caps)|admin\/(mappings\/)?get$)/;
/** A tenant may not change aliases, settings or mappings: they could lead its name to other data. */
const WRITES = /^indices:(data\/write\/|admin\/refresh)/;
const ENVELOPES = /^indices:data\/(read\/(mget|msearch|mtv)|write\/bulk)$/;

const ALLOWED: Decision = { kind: 'allow', grantedBy: [] };
const UNRESTRICTED = shareWith(true);

const needs = (capability: string): Decision => ({
  kind: 'deny',
  reason: { code: 'missing_capability', capability },
});

/** The tenant that a request selected, and what the user may do there. */
interface OpenTenant {
  readonly alias: string;
  readonly writes: boolean;
  /** The request names nothing else, so it needs no cluster permission. */
  readonly isAlone: boolean;
}

/** The alias, or one of the numbered indices that migrations put behind it. */
export function isNameOf(alias: string, name: string): boolean {
  return name.startsWith(alias) && /^(_\d+)?$/.test(name.slice(alias.length));
}

const fenceOf = memoizeWeakly(({ settings }: Config) => {
  const prefixes = [settings.kibana.index, ...RESULTS];
  const isInside = ({ name }: Resource): boolean => prefixes.some((prefix) => name.startsWith(prefix));
  return memoizeWeakly((resource: Resource) =>
    [resource, ...indicesOf(resource)].some((part) => lineageOf(part).some(isInside)),
  );
});

/** The right on the global tenant of a user whose roles do not spell one out. */
function impliedRight(view: View, { settings }: Config, isKey: boolean): string | undefined {
  if (view.onTenant(TENANT_READ, GLOBAL_TENANT).kind === 'allow') return undefined;
  const { index } = settings.kibana;
  const isNamedFor = (action: string): boolean => {
    const decision = view.onName(action, hypothetical(index));
    return (
      decision.kind === 'allow' &&
      decision.grantedBy.some(({ grant }) => grant.names.patterns.includes(index))
    );
  };
  if (isNamedFor(SEARCH)) return isNamedFor(INDEX) ? TENANT_WRITE : TENANT_READ;
  const { roles } = view;
  const hasTenants = roles.some(({ grants }) => grants.some(({ levels }) => levels.includes('tenant')));
  const isImplied = roles.some((role) => role.impliesGlobalTenant);
  // Not for an API key, which may allow less than the roles that its view lists.
  return isImplied && !hasTenants && !isKey ? TENANT_READ : undefined;
}

/** Closes Kibana's indices, except to its server user, and opens the selected tenant's. */
function fence(view: View, config: Config, isKey: boolean, openTenant?: OpenTenant): View {
  const isFenced = view.onCluster(KIBANA_SERVER).kind === 'allow' ? () => false : fenceOf(config);
  const implied = impliedRight(view, config, isKey);
  const isOpened = (resource: Resource): boolean =>
    openTenant !== undefined &&
    (isNameOf(openTenant.alias, resource.name) ||
      lineageOf(resource).some(({ name }) => name === openTenant.alias));
  const fenced: View = deriveView(view, {
    onCluster: (action) => (openTenant?.isAlone && ENVELOPES.test(action) ? ALLOWED : view.onCluster(action)),
    onName(action, resource) {
      if (isOpened(resource)) {
        if (READS.test(action)) return ALLOWED;
        if (WRITES.test(action)) return openTenant?.writes ? ALLOWED : needs(TENANT_WRITE);
      }
      const decision = view.onName(action, resource);
      // Naming the index in a role would not help here, so the 403 does not advise it.
      const fits = decision.kind === 'allow' || decision.reason.code === 'system_index';
      return fits && isFenced(resource) ? needs(KIBANA_SERVER) : decision;
    },
    shareOf(action, index) {
      if (fenced.onName(action, index).kind === 'deny') return NOTHING;
      return isOpened(index) ? UNRESTRICTED : view.shareOf(action, index);
    },
    onTenant: (action, tenant) =>
      implied && tenant === GLOBAL_TENANT && (action === implied || action === TENANT_READ)
        ? ALLOWED
        : view.onTenant(action, tenant),
    limitedBy: (other) => viewsOf(view.limitedBy(other), config, true).fenced,
  });
  originals.set(fenced, view);
  return fenced;
}

interface Views {
  readonly config: Config;
  readonly fenced: View;
  opened(openTenant: OpenTenant): View;
}

const originals = new WeakMap<View, View>();
const [ofUsers, ofKeys] = [new WeakMap<View, Views>(), new WeakMap<View, Views>()];

/** The fenced and opened forms of a view. They are cached, since targets are cached by the view object. */
export function viewsOf(given: View, config: Config, isKey: boolean): Views {
  const view = originals.get(given) ?? given;
  const cache = isKey ? ofKeys : ofUsers;
  let views = cache.get(view);
  if (views?.config !== config) {
    const open = memoize((key) => fence(view, config, isKey, JSON.parse(key) as OpenTenant));
    views = {
      config,
      fenced: fence(view, config, isKey),
      opened: (openTenant) => open(JSON.stringify(openTenant)),
    };
    cache.set(view, views);
  }
  return views;
}
