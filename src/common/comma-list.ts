export function commaList(text: string | undefined): string[] {
  return text ? text.split(',').filter((item) => item !== '') : [];
}
