/** YAML takes the `!` of `! secret` for a tag and drops it, which turns a negation into its opposite. */
import * as yaml from 'js-yaml';
import type { Path } from '../model.ts';

const { DOCUMENT, MAPPING, SCALAR, ALIAS, POP } = yaml.EVENT_ID;

/** The texts and lists that lost a `!`, wherever aliases and merge keys repeat them. */
export function findBareTags(source: string, events: readonly yaml.Event[]): Path[] {
  const isBare = (event: yaml.Event): boolean => {
    if (!('tagStart' in event) || event.type === MAPPING) return false;
    if (source.slice(event.tagStart, event.tagEnd) !== '!') return false;
    // Some YAML writers do put this tag before a symbol, as in `! '*'`. Nobody would negate these.
    const isQuoted = event.type === SCALAR && event.style === yaml.SCALAR_STYLE.SINGLE_QUOTED;
    return !(isQuoted && /^(\*$|[{~!-])/.test(yaml.getScalarValue(source, event)));
  };
  if (!events.some(isBare)) return [];

  let next = 0;
  const take = (): yaml.Event => events[next++] ?? { type: POP };
  const anchors = new Map<string, Path[]>();
  const read = (event: yaml.Event, isMerged = false): Path[] => {
    if (event.type === DOCUMENT || event.type === POP) return [];
    const anchor = source.slice(event.anchorStart, event.anchorEnd);
    if (event.type === ALIAS) return anchors.get(anchor) ?? [];
    const found: Path[] = isBare(event) ? [[]] : [];
    for (let index = 0; event.type !== SCALAR; index++) {
      const member = take();
      if (member.type === POP) break;
      const step =
        event.type === MAPPING && member.type === SCALAR ? yaml.getScalarValue(source, member) : index;
      const paths = [...read(member), ...(event.type === MAPPING ? read(take(), step === '<<') : [])];
      const isSpliced = event.type === MAPPING ? step === '<<' : isMerged;
      found.push(...paths.map((path) => (isSpliced ? path : [step, ...path])));
    }
    anchors.set(anchor, found);
    return found;
  };

  const paths: Path[] = [];
  while (next < events.length) if (take().type === DOCUMENT) paths.push(...read(take()));
  return paths;
}
