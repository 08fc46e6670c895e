/** Lists of actions and action groups. */
import { anyPattern, compilePattern, lastMatch, type Signed } from '../../common/pattern.ts';
import type { Actions } from '../../policy/model.ts';
import { type Item, itemsOf, readDenied, readGranted, textsOf } from '../slips/lists.ts';
import { isSigned, wordsOf } from '../slips/words.ts';
import { didYouMean, type Place, tryPattern } from '../validate.ts';
import type { Dialect, Implication } from './dialects.ts';
import { type Entry, readEntry } from './entries.ts';
import { groupSchema } from './schemas.ts';

type Term = Signed & Actions;

const isAction = (name: string): boolean => /[:*?/]/.test(name);

/** One dialect's groups. */
export class ActionGroups {
  readonly #dialect: Dialect;
  readonly #members = new Map<string, readonly string[]>();
  readonly #granted = new Map<string, Actions>();

  constructor(entries: readonly Entry[], dialect: Dialect) {
    this.#dialect = dialect;
    const own = entries.filter((entry) => entry.dialect === dialect);
    for (const entry of own)
      this.#members.set(entry.name, readEntry(groupSchema, entry)?.allowed_actions ?? []);
    for (const { name, place } of own) {
      this.#members.set(name, this.#read(this.#members.get(name) ?? [], place.at('allowed_actions'), false));
    }
  }

  /** Equal keys mean equal groups. */
  get key(): string {
    return JSON.stringify([...this.#members]);
  }

  /** What a list grants, with the actions that these imply. */
  granted(written: readonly string[], place: Place): Actions {
    const list = this.#read(written, place, false);
    const key = JSON.stringify(list);
    let actions = this.#granted.get(key);
    if (actions === undefined) {
      const listed = this.#expand(list, []);
      const implied = impliedBy(listed, this.#dialect.implied).filter((action) => !listed.matches(action));
      // They come first, so that the list can subtract them.
      actions = implied.length === 0 ? listed : this.#expand([...implied, ...list], []);
      this.#granted.set(key, actions);
    }
    return actions;
  }

  excluded(written: readonly string[], place: Place): Actions {
    return this.#expand(this.#read(written, place, true), [], true);
  }

  /** The list in the sense that shows less. */
  #read(written: readonly string[], place: Place, excludes: boolean): string[] {
    const isGroup = (name: string): boolean => this.#find(name) !== undefined;
    const kind = { lowerCase: true, hasNoMinus: !this.#dialect.subtracts, isDefined: isGroup, isGroup };
    const items = this.#usable(itemsOf(written, place), excludes);
    if (excludes) return textsOf(readDenied(items, kind));
    // There is no telling what an unknown group was to subtract.
    return textsOf(readGranted(items, kind)).map((item) =>
      item.startsWith('-') && this.#unknownIn(item.slice(1)) !== undefined ? '-*' : item,
    );
  }

  /** Reports slips, and leaves out what cannot be compiled. An unknown group that takes away is an error. */
  #usable(items: readonly Item<Place>[], excludes: boolean): Item<Place>[] {
    return items.filter(({ text, place }) => {
      const name = this.#dialect.subtracts ? this.#unsigned(text) : text;
      if (this.#find(name) === undefined && isAction(name))
        return tryPattern(place, () => compilePattern(name));
      const takesAway = excludes || name !== text;
      const unknown = takesAway ? this.#unknownIn(name) : this.#find(this.#unsigned(text)) ? undefined : name;
      if (unknown !== undefined) {
        const prefix = this.#dialect.groupPrefix;
        const otherwise = didYouMean(
          prefix + unknown,
          this.#members.keys(),
          'define it among the action groups',
        );
        const hint = didYouMean(unknown, this.#members.keys(), otherwise);
        const severity = takesAway ? 'error' : 'warn';
        place[severity]('unknown_action_group', `there is no action group "${unknown}"`, hint);
      }
      return true;
    });
  }

  #unknownIn(name: string): string | undefined {
    return this.#reach(name).find((leaf) => !this.#find(leaf) && !isAction(leaf));
  }

  #unsigned(item: string): string {
    return item.startsWith('-') ? item.slice(1) : item;
  }

  #find(name: string): readonly string[] | undefined {
    return this.#members.get(name) ?? this.#members.get(this.#dialect.groupPrefix + name);
  }

  /** The actions behind a name. A group that subtracts stays whole, since it subtracts only from itself. */
  #reach(name: string): string[] {
    const seen = new Set([name]);
    const leaves: string[] = [];
    for (const next of seen) {
      const members = this.#find(next);
      if (members?.every((member) => this.#unsigned(member) === member))
        members.forEach((member) => seen.add(member));
      else leaves.push(next);
    }
    return leaves;
  }

  #expand(list: readonly string[], enclosing: readonly string[], excludes = false): Actions {
    const terms = list.flatMap((item): Term[] => {
      const subtracts = this.#unsigned(item) !== item;
      const takesAway = subtracts !== excludes;
      const leaves = this.#reach(this.#unsigned(item));
      const listed = leaves.filter((leaf) => !this.#find(leaf) && isAction(leaf));
      // A group's `a, b` grants neither, but takes both away.
      const joined = takesAway ? listed.flatMap(wordsOf).filter((word) => !isSigned(word)) : [];
      const actions = [...new Set([...listed, ...joined])];
      const groups = leaves
        .filter((leaf) => this.#find(leaf) && !enclosing.includes(leaf))
        .map((leaf) => this.#expand(this.#find(leaf) ?? [], [...enclosing, leaf], takesAway))
        .map(({ patterns, matches }) => ({ subtracts, matches, patterns: [`(${patterns.join(', ')})`] }));
      return [{ subtracts, patterns: actions, matches: anyPattern(actions, takesAway).matches }, ...groups];
    });
    return {
      patterns: terms.flatMap(({ subtracts, patterns }) =>
        patterns.map((text) => (subtracts ? `-${text}` : text)),
      ),
      matches: lastMatch(terms),
    };
  }
}

export function impliedBy(actions: Actions, implications: readonly Implication[]): string[] {
  return implications.filter(([held]) => actions.matches(held)).map(([, implied]) => implied);
}
