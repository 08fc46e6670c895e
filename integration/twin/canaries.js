// Finds secret values in a reply, in any of the spellings that an engine gives them.
import { isClear, isShown, leavesOf, maskOf } from '../generate/visibility.js';

const MARKS =
  /zq[a-z]{6}|\b[0-9a-f]{64}\b|\b[0-9a-f]{32}\b|19\d\d-\d\d-\d\dT\d\d:\d\d:\d\d|10\.1\d\d\.1\d\d\.1\d\d|-17\d\.\d{5}|\d+(\.\d+)?(E\d+)?|vault/gi;

/** A date is marked by its milliseconds and a number by its whole part. Short numbers mark nothing. */
function markOf(text) {
  if (/^19\d\d-/.test(text)) return String(Date.parse(`${text}Z`));
  if (text.length >= 32 || !/^\d+(\.\d+)?(E\d+)?$/.test(text)) return text.toLowerCase();
  const number = Math.floor(Number(text));
  if (number > 1e16 && number < 1e18) return String(Math.round(number / 1e6));
  return (number >= 1e6 && number < 1e7) || (number > 3e10 && number < 95e10) ? String(number) : undefined;
}

const marksIn = (text) => (String(text).match(MARKS) ?? []).map(markOf).filter(Boolean);

/** By its mark, where each value that the user must never see comes from. */
export function canariesOf({ indices }) {
  const secrets = new Map([['vault', 'the name of a forbidden index']]);
  const shown = new Set();
  const masks = new Set(
    indices.flatMap(({ rules }) => rules?.masks?.map(({ pattern }) => maskOf(rules, pattern)) ?? []),
  );
  for (const { name, rules, documents, fields } of indices) {
    // Every document matches a constant, also one whose source lacks it.
    const isConstant = (path) =>
      fields.some((field) => field.path === path && field.type === 'constant_keyword');
    for (const { id, hidden, sources } of documents) {
      for (const [path, value] of leavesOf(sources)) {
        const isSeen = rules && (!hidden || isConstant(path)) && isShown(rules, path);
        if (isSeen)
          for (const mark of marksIn(maskOf(rules, path)?.apply(String(value)) ?? value)) shown.add(mark);
        if (isSeen && isClear(rules, path)) continue;
        const why = !rules
          ? 'a forbidden index'
          : hidden
            ? 'a hidden document'
            : isSeen
              ? 'a masked field'
              : 'a hidden field';
        const own = marksIn(value);
        for (const mark of own) secrets.set(mark, `${why}: ${name}/${id}/${path}`);
        // Another mask's hash tells as much as the value does.
        for (const mask of own.length > 0 ? masks : [])
          for (const mark of marksIn(mask.apply(String(value))))
            if (mark.length >= 32) secrets.set(mark, `${why}, hashed: ${name}/${id}/${path}`);
      }
    }
  }
  for (const mark of shown) secrets.delete(mark);
  return secrets;
}

/** The first secret in a reply that the request did not hold itself. Live figures can equal any number. */
export function leakIn(text, canaries, request) {
  const found = marksIn(text).filter((mark) => canaries.has(mark) && !(request.varies && /^\d+$/.test(mark)));
  if (found.length === 0) return undefined;
  const asked = JSON.stringify(request.steps).replace(/"wrapper":\{"query":"(.*?)"/g, (_, encoded) =>
    atob(encoded),
  );
  const held = new Set(marksIn(asked));
  const mark = found.find((each) => !held.has(each));
  return mark && { mark, origin: canaries.get(mark) };
}
