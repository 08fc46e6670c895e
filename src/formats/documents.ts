import { basename } from 'node:path';
import { isIgnoredFile, isKnownFile, unusedFile, VARS_FILE } from './files.ts';
import type { Document, Report, SourceFile, VariableSources } from './model.ts';
import { hashPasswords } from './search-guard/users.ts';
import { substitute } from './substitute.ts';
import { locationIn } from './validate.ts';
import { parseDocument } from './yaml.ts';

/** Decodes and parses the files that we have a use for, substitutes their variables, and reports the others. */
export function readDocuments(
  files: readonly SourceFile[],
  sources: VariableSources,
  report: Report,
): Document[] {
  const parsed = files.filter(({ name }) => isKnownFile(name)).map((file) => parseDocument(file, report));
  const referenced = new Set<string>();
  const watched: VariableSources = {
    ...sources,
    readFile(path) {
      referenced.add(basename(path));
      return sources.readFile(path);
    },
  };
  const substituted = (document: Document, vars?: unknown): unknown =>
    document.stored || !document.name.endsWith('.yml')
      ? document.value
      : substitute(locationIn(document, report), watched, vars);

  const varsDocument = parsed.find(({ name }) => name === VARS_FILE);
  const vars = varsDocument && substituted(varsDocument);
  const documents = parsed
    .filter((document) => document !== varsDocument)
    .map((document) => hashPasswords({ ...document, value: substituted(document, vars) }, sources));

  const present = new Set<string>();
  for (const document of parsed.filter(({ stored }) => !stored)) {
    if (present.has(document.name)) {
      const message = `${document.name} exists both as .yml and as .yaml`;
      locationIn(document, report).error('duplicate_file', message, 'merge the two');
    }
    present.add(document.name);
  }
  for (const { name } of files) {
    if (!isKnownFile(name) && !isIgnoredFile(name) && !referenced.has(name))
      report(unusedFile(name, present));
  }
  return documents;
}
