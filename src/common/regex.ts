/** Java's regular expressions, as role files hold them. RE2 runs them where it can, since it cannot be stalled. */
import { RE2JS } from 're2js';
import { PatternError, UnportablePattern } from './regex/errors.ts';
import { SURROGATE, Translation } from './regex/translate.ts';

export { PatternError, UnportablePattern };

/** `groups` and what `replacer` returns throw an UnequalPattern rather than give another result than Java's. */
export interface Regex {
  /** False when look-around or a back-reference needs an engine that backtracks. */
  readonly linear: boolean;
  /** Whether the whole text matches. */
  readonly matches: (text: string) => boolean;
  /** The capture groups, from the first, when the whole text matches. */
  groups(text: string): (string | undefined)[] | undefined;
  /** Java's `replaceAll`: `$1` and `${name}` are groups, and `\` quotes. Throws on a bad replacement. */
  replacer(replacement: string): (text: string) => string;
}

const REPLACEMENT_TOKEN = /\\([^])|\$(\d+)|\$\{(\w+)\}|[^$\\]+|[^]/g;
/** The limit on backtracking where it replaces RE2: so many tries for a text, and more for each character. */
const TRIES = { text: 10_000_000, character: 1000 };

/** A pattern that matches this text and nothing else, also inside a character class. */
export function quoteRegex(text: string): string {
  return text.replace(/[ -/:-@[-^`{-~]/g, (symbol) => `\\x${symbol.charCodeAt(0).toString(16)}`);
}

/** What `attempt` gives, or `otherwise` where the result might not be Java's. Other faults are thrown. */
export function ifPortable<Result>(
  attempt: () => Result,
  otherwise: (fault: UnportablePattern) => Result,
): Result {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof UnportablePattern) return otherwise(error);
    throw error;
  }
}

/** For a pattern that grants something: one that might not be read as in Java matches nothing. */
export function compileRegexOrNone(pattern: string): Regex {
  return ifPortable(
    () => compileRegex(pattern),
    () => compileRegex('(?!)'),
  );
}

/**
 * Throws a PatternError rather than read a pattern differently from Java. A text for which Java's answer is not
 * known `matches` only if the pattern `takesAway`.
 */
export function compileRegex(pattern: string, takesAway = false): Regex {
  const { translation, engineFor } = load(pattern);
  const requireSure = (number: number): void => {
    if (translation.groups[number - 1]?.isSure === false)
      throw new UnportablePattern(
        `engines disagree on what group ${number} holds`,
        'capture outside repeated groups and look-around; write (?:…) inside',
      );
  };
  return {
    linear: translation.isLinear,
    matches: (text) =>
      ifPortable(
        () => engineFor(text).matches(text),
        () => takesAway,
      ),
    groups(text) {
      translation.groups.forEach((_, index) => requireSure(index + 1));
      return engineFor(text).groups(text);
    },
    replacer(replacement) {
      const parts = parseReplacement(replacement, translation);
      for (const part of parts) if (typeof part === 'number') requireSure(part);
      return (text) => {
        if (translation.startsInsidePairs && SURROGATE.test(text)) throw unequalText();
        let result = '';
        let copied = 0;
        for (const { start, end, group } of engineFor(text).find(text)) {
          // Java would go on between the halves of this character.
          if (start === end && (text.codePointAt(end) ?? 0) > 0xffff) throw unequalText();
          result += text.slice(copied, start);
          for (const part of parts) result += typeof part === 'string' ? part : (group(part) ?? '');
          copied = end;
        }
        return result + text.slice(copied);
      };
    },
  };
}

const unequalText = (): Error =>
  new UnportablePattern("Java's result on this text is not known", 'simplify the pattern');

interface Engine extends Pick<Regex, 'matches' | 'groups'> {
  find(
    text: string,
  ): Iterable<{ start: number; end: number; group: (number: number) => string | null | undefined }>;
}

function load(pattern: string): { translation: Translation; engineFor: (text: string) => Engine } {
  try {
    const translation = new Translation(pattern);
    const { isLinear, root, notForRe2, notForEither } = translation;
    const usual = isLinear
      ? linearEngine(translation.sourceFor('re2'))
      : backtrackingEngine(translation.sourceFor('js'));
    let standIn: Engine | undefined;
    const engineFor = (text: string): Engine => {
      const finds = (oddities: Set<RegExp>): boolean => oddities.values().some((oddity) => oddity.test(text));
      if (finds(notForEither)) throw unequalText();
      if (!isLinear || !finds(notForRe2)) return usual;
      if (!(root.ways(text) <= TRIES.character + TRIES.text / (text.length + 1))) throw unequalText();
      return (standIn ??= backtrackingEngine(translation.sourceFor('js')));
    };
    return { translation, engineFor };
  } catch (error) {
    if (error instanceof UnportablePattern) throw error;
    if (/\[\^?(?:\\Q\\E)*\]/.test(pattern))
      throw new UnportablePattern(
        'Java does not end a class at its first "]"',
        'write \\], or [\\s\\S] for [^]',
      );
    const reason = (error as Error).message.replace(/^error parsing regexp: |^Invalid regular .*: /, '');
    throw new PatternError(`/${pattern}/ is not a regular expression that can be used: ${reason}`);
  }
}

function linearEngine(source: string): Engine {
  const regex = RE2JS.compile(source);
  return {
    matches: (text) => regex.testExact(text),
    groups(text) {
      const match = regex.matcher(text);
      if (!match.matches()) return undefined;
      return Array.from({ length: regex.groupCount() }, (_, index) => match.group(index + 1) ?? undefined);
    },
    *find(text) {
      const match = regex.matcher(text);
      while (match.find())
        yield { start: match.start(), end: match.end(), group: (number) => match.group(number) };
    },
  };
}

function backtrackingEngine(source: string): Engine {
  const anywhere = new RegExp(source, 'gu');
  const whole = new RegExp(`^(?:${source})$`, 'u');
  return {
    matches: (text) => whole.test(text),
    groups: (text) => whole.exec(text)?.slice(1),
    *find(text) {
      for (const match of text.matchAll(anywhere))
        yield { start: match.index, end: match.index + match[0].length, group: (number) => match[number] };
    },
  };
}

/** Into text and the numbers of groups. */
function parseReplacement(replacement: string, translation: Translation): (string | number)[] {
  return [...replacement.matchAll(REPLACEMENT_TOKEN)].flatMap(([token, quoted, digits, name]) => {
    if (name !== undefined && translation.numberOf(name) > 0) return [translation.numberOf(name)];
    // As in Java, `$12` is group 1 and the digit 2 unless there are twelve groups.
    for (let length = digits?.length ?? 0; digits !== undefined && length > 0; length--) {
      const group = Number(digits.slice(0, length));
      if (group <= translation.groups.length) return [group, digits.slice(length)];
    }
    if (quoted !== undefined || !/^[$\\]/.test(token)) return [quoted ?? token];
    throw new PatternError(`the replacement "${replacement}" has a "${token}" that names no group`);
  });
}
