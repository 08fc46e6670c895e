/** What Guance's rules allow on the engine. */
import { LOG_ACTIONS, MANAGE } from '../../../common/actions.ts';
import type { Grant, MaskRule, Role } from '../../../policy/model.ts';
import { regexMask } from '../../regexes.ts';
import { itemsOf } from '../../typos/lists.ts';
import { tryPattern } from '../../validate.ts';
import { READ, READ_ENVELOPES } from '../actions.ts';
import { logIndexes, onCluster, onIndexes, without } from '../grants.ts';
import type { LogSettings } from '../settings.ts';
import { subtractedIndexes } from '../typos.ts';
import { ruleFilter } from './conditions.ts';
import { fieldOf } from './grammar.ts';
import { type Guance, PREDEFINED, rulesOf } from './rules.ts';
import type { GuanceRule } from './schema.ts';

const READING = [...READ, LOG_ACTIONS.tail];
const STARS = '***';

export function compileGuanceRoles({ roles, rules }: Guance, settings: LogSettings): Role[] {
  // Disabled rules too, so that their faults show before anyone enables them.
  const compiled = new Map(rules.map((rule) => [rule, compileRule(rule, settings)]));
  return [...roles.values()].map(({ name, description, logQuery, where }) => {
    const origin = where.origin;
    const own = logQuery ? rulesOf(name, rules).flatMap((rule) => compiled.get(rule) ?? []) : [];
    const grants = own.map(({ grant }) => grant);
    if (logQuery && own.length === 0) grants.push(onIndexes(READING, logIndexes(['*'], settings), origin));
    if (logQuery) grants.push(onCluster(READ_ENVELOPES, origin));
    const builtIn = Object.hasOwn(PREDEFINED, name);
    // A role that could manage the rules could lift its own.
    if (name === 'Owner' || (name === 'Administrator' && logQuery && own.length === 0)) {
      grants.push(onCluster([MANAGE], origin));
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
  const subtracted = subtractedIndexes(itemsOf(rule.indexes, rule.where.at('indexes')), settings.prefix);
  const indexes = without(logIndexes(rule.indexes, settings), logIndexes(subtracted, settings));
  const scope = onIndexes(READING, indexes, rule.where.origin);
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

function regexRule({ reExprs, where }: GuanceRule): MaskRule[] {
  const steps = reExprs.flatMap(({ reExpr, enable }, at) => {
    if (!enable) return [];
    const written = where.at('reExprs', at);
    const replace = tryPattern(written, () => regexMask([[reExpr, STARS, written]]));
    return { reExpr, replace: replace ?? ((): string => STARS) };
  });
  if (steps.length === 0) return [];
  const key = `guance:${JSON.stringify(steps.map(({ reExpr }) => reExpr))}`;
  const apply = (value: string): string => steps.reduce((text, { replace }) => replace(text), value);
  return [{ field: '*', mask: { key, textOnly: true, apply } }];
}
