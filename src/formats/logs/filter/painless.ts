/** Compiles trees to the condition of an ingest processor, which sees a document before any mapping does. */
import { malformed } from '../../../common/refusal.ts';
import { termsOf } from './terms.ts';
import type { Tree } from './tree.ts';

/** Without regexes, which an engine may limit or turn off. `valuesAt` takes nested and dotted keys alike. */
const FUNCTIONS = `
List valuesAt(def node, String path) {
  List found = new ArrayList();
  if (node instanceof List) { for (def item : node) { found.addAll(valuesAt(item, path)); } }
  else if (path.isEmpty()) { if (node != null) { found.add(node); } }
  else if (node instanceof Map) {
    for (int end = path.indexOf('.'); end >= 0; end = path.indexOf('.', end + 1)) {
      found.addAll(valuesAt(node.get(path.substring(0, end)), path.substring(end + 1)));
    }
    found.addAll(valuesAt(node.get(path), ''));
  }
  return found;
}
boolean fits(String text, String pattern) {
  int t = 0; int p = 0; int star = -1; int mark = 0;
  while (t < text.length()) {
    int symbol = p < pattern.length() ? (int) pattern.charAt(p) : -1;
    int width = symbol == 92 ? 2 : 1;
    if (symbol == 42) { p++; star = p; mark = t; }
    else if (symbol == 63 || (symbol >= 0 && pattern.charAt(p + width - 1) == text.charAt(t))) { p += width; t++; }
    else if (star >= 0) { p = star; mark++; t = mark; }
    else { return false; }
  }
  return pattern.substring(p).replace('*', '').isEmpty();
}
boolean hasValue(List values, String pattern, boolean anyCase) {
  for (def value : values) {
    String text = value.toString();
    if (fits(anyCase ? text.toLowerCase(Locale.ROOT) : text, pattern)) { return true; }
  }
  return false;
}
boolean hasWords(List values, List terms) {
  for (def value : values) {
    String whole = value.toString().toLowerCase(Locale.ROOT);
    String text = whole.substring(0, whole.length() < 10000 ? whole.length() : 10000) + ' ';
    List words = new ArrayList();
    int start = 0;
    for (int at = 0; at < text.length(); at++) {
      int symbol = (int) text.charAt(at);
      boolean alone = (symbol >= 12353 && symbol <= 12438) || (symbol >= 13312 && symbol <= 40959);
      if (!alone && Character.isLetterOrDigit(symbol)) { continue; }
      if (at > start) { words.add(text.substring(start, at)); }
      if (alone) { words.add(text.substring(at, at + 1)); }
      start = at + 1;
    }
    for (int first = 0; first + terms.size() <= words.size(); first++) {
      int at = 0;
      while (at < terms.size() && fits(words[first + at], terms[at])) { at++; }
      if (at == terms.size()) { return true; }
    }
  }
  return false;
}
List numbersIn(List values) {
  List numbers = new ArrayList();
  for (def value : values) {
    try { numbers.add(Double.parseDouble(value.toString())); } catch (NumberFormatException e) {}
  }
  return numbers;
}
`;

const OPERATORS: Readonly<Record<string, string>> = { gt: '>', gte: '>=', lt: '<', lte: '<=' };

/** Gives the `result`, a Painless expression, of the first case that a document passes, and else false. */
export function firstMatchScript(cases: readonly { tree: Tree; result: string }[]): string {
  const steps = cases.map(
    ({ tree, result }) => `holds = ${expressionOf(tree)}; if (holds) { return ${result}; }`,
  );
  return `${FUNCTIONS}boolean holds;\n${steps.join('\n')}\nreturn false;`;
}

function literal(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

function expressionOf(tree: Tree): string {
  if (typeof tree === 'boolean') return String(tree);
  if (tree.kind === 'not') return `!(${expressionOf(tree.part)})`;
  if ('parts' in tree) return `(${tree.parts.map(expressionOf).join(tree.kind === 'and' ? ' && ' : ' || ')})`;
  if (tree.kind === 'index' || tree.kind === 'network')
    throw malformed(`a filter on arriving logs cannot test the ${tree.kind}`);
  const values = `valuesAt(ctx, ${literal(tree.field.path)})`;
  switch (tree.kind) {
    case 'exists':
      return `!${values}.isEmpty()`;
    case 'value': {
      const pattern = tree.ignoreCase ? tree.pattern.toLowerCase() : tree.pattern;
      return `hasValue(${values}, ${literal(pattern)}, ${tree.ignoreCase})`;
    }
    case 'words':
      return `hasWords(${values}, [${termsOf(tree.pattern.toLowerCase()).map(literal).join(', ')}])`;
    case 'range': {
      const tests = Object.entries(tree.bounds).map(
        ([bound, limit]) => `n ${OPERATORS[bound]} Double.parseDouble(${literal(limit)})`,
      );
      return `numbersIn(${values}).stream().anyMatch(n -> ${tests.join(' && ')})`;
    }
  }
}
