import type { Problem } from './model.ts';

export function isError(problem: Problem): boolean {
  return problem.severity === 'error';
}

export function formatProblem({ severity, code, at, message, hint }: Problem): string {
  const column = at.column === undefined ? '' : `:${at.column}`;
  return `${at.file}:${at.line}${column}: ${severity}: ${message} [${code}]\n  hint: ${hint}`;
}

/** Errors first, and then in reading order. */
export function sortProblems(problems: readonly Problem[]): Problem[] {
  return problems.toSorted(
    (a, b) =>
      Number(isError(b)) - Number(isError(a)) || a.at.file.localeCompare(b.at.file) || a.at.line - b.at.line,
  );
}
