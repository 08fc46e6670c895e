import { SETTINGS_FILE } from './files.ts';
import { compileLogRoles } from './logs/index.ts';
import { checkReferences, mergeRoles } from './merge.ts';
import type { Config, Document, Problem, Report } from './model.ts';
import { formatProblem, isError, sortProblems } from './model.ts';
import { reviewRegexes } from './regexes.ts';
import { compileSearchGuard } from './search-guard/index.ts';
import { withoutJoinedSecrets } from './secrets.ts';
import { type Settings, settingsSchema } from './settings.ts';
import { compileSignIn, SIGN_IN_FILES } from './sign-in/index.ts';
import { narrowUserLists } from './typos/user-lists.ts';
import { dotted, locationIn, validate } from './validate.ts';

export interface Loaded {
  /** Absent when any problem is an error. */
  readonly config?: Config;
  readonly problems: Problem[];
}

/** `earlier` are the problems of reading the documents. A file that could not be read must not pass for empty. */
export function compileConfig(documents: readonly Document[], earlier: readonly Problem[] = []): Loaded {
  const found = [...earlier];
  // For a file that could not be read, report only that: its other problems would all follow from it.
  const failed = new Set(earlier.filter(isError).map(({ at }) => at.file));
  const unread = documents.filter(
    ({ file, stored, value }) => failed.has(file) && !stored && value === undefined,
  );
  const report: Report = (problem) => {
    if (problem.at.stored || !unread.some(({ file }) => file === problem.at.file))
      found.push({ ...problem, message: withoutJoinedSecrets(problem.message) });
  };

  for (const document of documents) reviewRegexes(locationIn(document, report));
  const narrowed = documents
    .filter(({ name }) => name === SETTINGS_FILE || SIGN_IN_FILES.includes(name))
    .map((document) => ({
      ...document,
      value: narrowUserLists(document.value, locationIn(document, report)),
    }));
  const settings = readSettings(narrowed, report);
  const signIn = compileSignIn(narrowed, report);
  const { roles: logRoles, logs } = compileLogRoles(documents, report);
  const {
    roles: pluginRoles,
    users,
    references,
    ...source
  } = compileSearchGuard(documents, settings, logs, logRoles, report);
  const roles = mergeRoles(pluginRoles, logRoles, report);
  // The roles of a file that could not be read would all seem to be unknown.
  if (!earlier.some((problem) => isError(problem) && /roles\.\w+$/.test(problem.at.file)))
    checkReferences(references, roles);

  const problems = sortProblems(withoutRepeats(found));
  if (problems.some(isError)) return { problems };
  const policy = { ...source, roles, membersGrantName: settings.members_grant_name, logs };
  return { config: { documents, policy, users, signIn, settings, logs }, problems };
}

function readSettings(documents: readonly Document[], report: Report): Settings {
  const document = documents.find(({ name }) => name === SETTINGS_FILE);
  const settings =
    document && validate(dotted(settingsSchema), document.value ?? {}, locationIn(document, report));
  return settings ?? settingsSchema.parse({});
}

/** Keeps one of each problem. The default salt, or a line that roles share, would be reported many times. */
function withoutRepeats(problems: readonly Problem[]): Problem[] {
  const keyOf = (problem: Problem): string =>
    problem.code === 'default_salt' ? problem.hint : formatProblem(problem);
  return Array.from(Map.groupBy(problems, keyOf).values(), ([first]) => first as Problem);
}
