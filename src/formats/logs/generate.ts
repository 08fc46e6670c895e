/** Writes "this field has one of these values" in each filter language. */
import { malformed } from '../../common/refusal.ts';
import type { Language } from './index.ts';

interface Addition {
  readonly syntax: Language | 'lucene';
  readonly filter: string;
  readonly operator: 'and' | 'or';
  readonly field: string;
  readonly values: readonly string[];
}

const SEPARATORS = { splunk: '::', sumo: '=', datadog: ':', lucene: ':', guance: ' = ' };

export function extendFilter({ syntax, filter, operator, field, values }: Addition): string {
  if (!/^[\p{L}\p{N}_@][\p{L}\p{N}_.@-]*$/u.test(field)) throw malformed(`a filter cannot name [${field}]`);
  const tests = values.map((value) => {
    if (value.includes('*') && (syntax === 'splunk' || syntax === 'sumo'))
      throw malformed(`[${value}] cannot be written in this syntax, where "*" is always a wildcard`);
    const isPlain = syntax !== 'guance' && /^(?!(and|or|not|xor|to)$)\w[\w.-]*$/i.test(value);
    const name = syntax === 'guance' ? `\`${field}\`` : field;
    return name + SEPARATORS[syntax] + (isPlain ? value : `"${value.replace(/["\\]/g, '\\$&')}"`);
  });
  const added = `(${tests.join(' OR ')})`;
  return filter.trim() === '' ? added : `(${filter.trim()}) ${operator.toUpperCase()} ${added}`;
}
