/** What Guance's rules allow on the engine. */
import type { Filter, Grant, MaskRule, Role } from '../../../policy/model.ts';
import { regexMask } from '../../regexes.ts';
import { tryPattern } from '../../validate.ts';
import { LOG_ACTIONS, READ, READ_ENVELOPES } from '../actions.ts';
import { originOf } from '../entries.ts';
import { filterOf, readFilter } from '../filter/filter.ts';
import { logIndexes, onCluster, onIndexes } from '../grants.ts';
import type { LogSettings } from '../settings.ts';
import { conditionsTree, fieldOf, guanceGrammar } from './grammar.ts';
import { PREDEFINED, rulesOf, type Guance } from './rules.ts';
import type { GuanceRule } from './schema.ts';

const READING = [...READ, LOG_ACTIONS.tail];
const STARS = '***';

export function compileGuanceRoles({ roles, rules }: Guance, settings: LogSettings): Role[] {
  // Disabled rules too, so that their faults show before anyone enables them.
  const compiled = new Map(rules.map((rule) => [rule, compileRule(rule, settings)]));
  return [...roles.values()].map(({ name, description, logQuery, place }) => {
    const origin = originOf(place);
    const own = logQuery ? rulesOf(name, rules).flatMap((rule) => compiled.get(rule) ?? []) : [];
    const grants = own.map(({ grant }) => grant);
    if (logQuery && own.length === 0) grants.push(onIndexes(READING, logIndexes(['*'], settings), origin));
    if (logQuery) grants.push(onCluster(READ_ENVELOPES, origin));
    const builtIn = Object.hasOwn(PREDEFINED, name);
    // A role that could manage the rules could lift its own.
    if (name === 'Owner' || (name === 'Administrator' && logQuery && own.length === 0)) {
      grants.push(onCluster([LOG_ACTIONS.manage], origin));
    }
    return {
      name,
      description,
      format: 'guance',
      origin,
      builtIn,
      grants,
      masks: own.flatMap(({ masks }) => masks),
    };
  });
}

function compileRule(rule: GuanceRule, settings: LogSettings): { grant: Grant; masks: MaskRule[] } {
  const scope = onIndexes(READING, logIndexes(rule.indexes, settings), originOf(rule.place));
  const whole = rule.maskFields.map((key) => ({
    field: fieldOf(key, settings).path,
    // `*` spares numbers and dates, without which logs cannot be charted.
    mask: {
      key: key === '*' ? 'guance:text' : 'guance:whole',
      textOnly: key === '*',
      isWhole: true,
      apply: () => STARS,
    },
  }));
  return { grant: { ...scope, filter: ruleFilter(rule, settings) }, masks: [...regexRule(rule), ...whole] };
}

function ruleFilter({ conditions, logic, place }: GuanceRule, settings: LogSettings): Filter | undefined {
  if (conditions.length === 0) return undefined;
  if (typeof conditions === 'string') {
    return readFilter(conditions, guanceGrammar(settings), place.at('conditions'), settings);
  }
  const parts = conditions.map(({ key, op, values }) => `${key} ${op} ${values.join(', ')}`.trim());
  return filterOf(parts.join(` ${logic} `), conditionsTree(conditions, logic, settings), settings);
}

function regexRule({ reExprs, place }: GuanceRule): MaskRule[] {
  const steps = reExprs.flatMap(({ reExpr, enable }, at) => {
    if (!enable) return [];
    const written = place.at('reExprs', at);
    const replace = tryPattern(written, () => regexMask([[reExpr, STARS, written]]));
    return { reExpr, replace: replace ?? ((): string => STARS) };
  });
  if (steps.length === 0) return [];
  const key = `guance:${JSON.stringify(steps.map(({ reExpr }) => reExpr))}`;
  const apply = (value: string): string => steps.reduce((text, { replace }) => replace(text), value);
  return [{ field: '*', mask: { key, textOnly: true, apply } }];
}
