/** Lists of actions and action groups. */
import { anyPattern, compilePattern, lastMatch, type Signed } from '../../common/pattern.ts';
import type { Actions } from '../../policy/model.ts';
import { type Item, itemsOf, type ListKind, readDenied, readGranted, textsOf } from '../typos/lists.ts';
import { compiles, inLowerCase } from '../typos/words.ts';
import { didYouMean, type Location, tryPattern } from '../validate.ts';
import type { Dialect, Implication } from './dialects.ts';
import { type Entry, readEntry } from './entries.ts';
import { groupSchema } from './schemas.ts';

type Term = Signed & Actions;

const isAction = (name: string): boolean => /[:*?/]/.test(name);

/** One dialect's groups. */
export class ActionGroups {
  readonly #dialect: Dialect;
  readonly #kind: ListKind;
  readonly #members = new Map<string, readonly string[]>();
  /** Each group's members for when it takes away, where a likely typo is read as naming more actions. */
  readonly #takenMembers = new Map<string, readonly string[]>();
  readonly #granted = new Map<string, Actions>();

  constructor(entries: readonly Entry[], dialect: Dialect) {
    this.#dialect = dialect;
    const isGroup = (name: string): boolean => this.#find(name) !== undefined;
    this.#kind = { inCase: inLowerCase, hasNoMinus: !dialect.subtracts, isDefined: isGroup, isGroup };
    const own = entries.filter((entry) => entry.dialect === dialect);
    for (const entry of own)
      this.#members.set(entry.name, readEntry(groupSchema, entry)?.allowed_actions ?? []);
    const read = own.map(({ name, where }) => {
      const items = this.#usable(this.#members.get(name) ?? [], where.at('allowed_actions'), false);
      const unwarned = items
        .filter(({ text }) => compiles(this.#unsigned(text)))
        .map(({ text }) => ({ text, where: { warn() {} } }));
      this.#takenMembers.set(name, textsOf(readDenied(unwarned, this.#kind)));
      return [name, this.#granting(items)] as const;
    });
    for (const [name, members] of read) this.#members.set(name, members);
  }

  /** Equal keys mean equal groups. */
  get key(): string {
    return JSON.stringify([...this.#members, ...this.#takenMembers]);
  }

  /** What a list grants, with the actions that these imply. */
  granted(written: readonly string[], where: Location): Actions {
    const list = this.#granting(this.#usable(written, where, false));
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

  excluded(written: readonly string[], where: Location): Actions {
    return this.#expand(textsOf(readDenied(this.#usable(written, where, true), this.#kind)), [], true);
  }

  #granting(items: readonly Item[]): string[] {
    // Nobody knows what an unknown group was meant to subtract, so it subtracts everything.
    return textsOf(readGranted(items, this.#kind)).map((item) =>
      item.startsWith('-') && this.#unknownIn(item.slice(1)) !== undefined ? '-*' : item,
    );
  }

  /** Reports likely typos, and drops what cannot be compiled. Subtracting an unknown group is an error. */
  #usable(list: readonly string[], at: Location, excludes: boolean): Item<Location>[] {
    return itemsOf(list, at).filter(({ text, where }) => {
      const name = this.#dialect.subtracts ? this.#unsigned(text) : text;
      if (this.#find(name) === undefined && isAction(name))
        return tryPattern(where, () => compilePattern(name));
      const takesAway = excludes || name !== text;
      const isKnown = this.#find(this.#unsigned(text)) !== undefined;
      const unknown = takesAway ? this.#unknownIn(name) : isKnown ? undefined : name;
      if (unknown !== undefined) {
        const prefix = this.#dialect.groupPrefix;
        const otherwise = didYouMean(
          prefix + unknown,
          this.#members.keys(),
          'define it among the action groups',
        );
        const hint = didYouMean(unknown, this.#members.keys(), otherwise);
        const severity = takesAway ? 'error' : 'warn';
        where[severity]('unknown_action_group', `there is no action group "${unknown}"`, hint);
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

  #find(name: string, takesAway = false): readonly string[] | undefined {
    const groups = takesAway ? this.#takenMembers : this.#members;
    return groups.get(name) ?? groups.get(this.#dialect.groupPrefix + name);
  }

  /** The actions behind a name. A group that subtracts stays whole, since it subtracts only from itself. */
  #reach(name: string, takesAway = false): string[] {
    const seen = new Set([name]);
    const leaves: string[] = [];
    for (const next of seen) {
      const members = this.#find(next, takesAway);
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
      const leaves = this.#reach(this.#unsigned(item), takesAway);
      const actions = leaves.filter((leaf) => !this.#find(leaf) && isAction(leaf));
      const groups = leaves
        .filter((leaf) => this.#find(leaf) && !enclosing.includes(leaf))
        .map((leaf) => this.#expand(this.#find(leaf, takesAway) ?? [], [...enclosing, leaf], takesAway))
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
