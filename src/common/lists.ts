export function commaList(text: string | undefined): string[] {
  return text ? text.split(',').filter((item) => item !== '') : [];
}

export function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

export function wordSet(text: string): ReadonlySet<string> {
  return new Set(words(text));
}
