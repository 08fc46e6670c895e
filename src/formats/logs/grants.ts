/** The pieces of the core model that every vendor's roles are built from. */
import { API_KEY_ACTIONS } from '../../common/actions.ts';
import { glob } from '../../common/glob.ts';
import { anyPattern, type Matcher } from '../../common/pattern.ts';
import type { Grant, Level, Names, Origin, Scope } from '../../policy/model.ts';
import { EDIT_INDEX, EDIT_TEMPLATES } from './actions.ts';
import { type LogSettings, vendorIndex } from './settings.ts';

export function namesOf(patterns: readonly string[], matches: Matcher = anyGlob(patterns)): Names {
  return {
    patterns,
    bind: () => matches,
    bindStarting: (_, start) => (name) =>
      matches(name) && anyGlob(patterns.filter((pattern) => pattern.startsWith(start)))(name),
  };
}

export function anyGlob(patterns: readonly string[]): Matcher {
  const matchers = patterns.map(glob);
  return (name) => matchers.some((matches) => matches(name));
}

/** Whether an engine name is a log index that fits one of these vendor patterns. */
export function isLogIndex(patterns: readonly string[], { prefix }: LogSettings): Matcher {
  const matches = anyGlob(patterns.map((pattern) => pattern.toLowerCase()));
  return (name) => {
    const index = vendorIndex(name, prefix);
    return index !== undefined && matches(index);
  };
}

/** The log indexes that fit these vendor patterns. Names with a leading dot are for Splunk alone. */
export function logIndexes(patterns: readonly string[], settings: LogSettings): Names {
  const matches = isLogIndex(patterns, settings);
  const written = patterns.map((pattern) => settings.prefix + pattern);
  return namesOf(written, (name) => !name.startsWith('.') && matches(name));
}

export function without(names: Names, others: Names): Names {
  if (others.patterns.length === 0) return names;
  return {
    patterns: [...names.patterns, ...others.patterns.map((pattern) => `-${pattern}`)],
    bind(holder) {
      const [isNamed, isOther] = [names.bind(holder), others.bind(holder)];
      return (name) => isNamed(name) && !isOther(name);
    },
  };
}

export function scopeOf(levels: Level[], actions: readonly string[], names: Names, origin: Origin): Scope {
  return { levels, actions: { patterns: actions, matches: anyPattern(actions).matches }, names, origin };
}

/** Aliases are left out: one that fits a pattern would carry the grant to whatever it points at. */
export function onIndexes(actions: readonly string[], names: Names, origin: Origin): Scope {
  return scopeOf(['index', 'data_stream'], actions, names, origin);
}

export function onCluster(actions: readonly string[], origin: Origin): Scope {
  return scopeOf(['cluster'], actions, namesOf([]), origin);
}

/** API keys of one's own, which never give more than their owner has. */
export function ownApiKeys(origin: Origin): Grant {
  return { ...onCluster([API_KEY_ACTIONS.create], origin), showsNothing: true };
}

export function indexAdministration(settings: LogSettings, origin: Origin): Grant[] {
  const names = logIndexes(['*'], settings);
  const aliases = scopeOf(['alias'], ['indices:admin/aliases', 'indices:admin/aliases/get'], names, origin);
  return [
    onIndexes(EDIT_INDEX, names, origin),
    onCluster(EDIT_TEMPLATES, origin),
    { ...aliases, ownNameOnly: true },
  ];
}
