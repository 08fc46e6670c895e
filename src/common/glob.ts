/** The engines' own wildcard, in which only `*` is special. Linear in the text, whatever the pattern. */
export function glob(pattern: string): (text: string) => boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) return (text) => text === head;
  return (text) => {
    if (!text.startsWith(head) || !text.endsWith(tail)) return false;
    let at = head.length;
    for (const part of middle) {
      at = text.indexOf(part, at);
      if (at < 0) return false;
      at += part.length;
    }
    return at <= text.length - tail.length;
  };
}

/** For two patterns that both have a wildcard: whether one name can begin and end as both of them require. */
export function endsAgree(a: string, b: string, wildcard: RegExp): boolean {
  const head = (pattern: string): string => pattern.split(wildcard)[0] ?? '';
  const tail = (pattern: string): string => pattern.split(wildcard).at(-1) ?? '';
  return (
    (head(a).startsWith(head(b)) || head(b).startsWith(head(a))) &&
    (tail(a).endsWith(tail(b)) || tail(b).endsWith(tail(a)))
  );
}
