import type { Origin, PolicySource } from '../policy/model.ts';
import type { LogsConfig } from './logs/index.ts';
import type { Settings } from './settings.ts';
import type { SignInConfig } from './sign-in/model.ts';

export type Path = readonly (string | number)[];

export interface SourceFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Made through the management API. Its variables are never substituted, or it could read our secrets. */
  readonly stored?: boolean;
}

/** Where the variables in files get their values. */
export interface VariableSources {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Relative to the permissions folder. Throws when the file cannot be read. */
  readFile(path: string): Uint8Array;
  bcrypt(password: string): string;
}

/** One file of the permissions folder, or its counterpart among the stored entries, decoded and parsed. */
export interface Document {
  /** As it is named in the folder. */
  readonly file: string;
  /** The name with `.yaml` spelled `.yml`. */
  readonly name: string;
  readonly stored: boolean;
  readonly text: string;
  /** Plain data with variables substituted. Undefined for an empty file, and one that is not YAML or JSON. */
  readonly value: unknown;
  /** The values before which YAML dropped a bare `!`. */
  readonly lostNegations?: readonly Path[];
  /** Where this path is written, or its nearest ancestor. */
  originOf(path: Path): Origin;
}

export interface Problem {
  /** An error stops the folder from loading. A likely typo that can be read as showing less is a warning. */
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly at: Origin & { readonly column?: number };
  /** Within the document, when the problem belongs to one value. */
  readonly path?: Path;
  readonly message: string;
  readonly hint: string;
}

export type Report = (problem: Problem) => void;

export interface InternalUser {
  readonly name: string;
  /** Empty for a user who has no password, and only adds roles and attributes to another sign-in. */
  readonly hash: string;
  readonly backendRoles: readonly string[];
  readonly directRoles: readonly string[];
  readonly attributes: Readonly<Record<string, unknown>>;
  readonly origin: Origin;
}

/** A permissions folder, compiled. */
export interface Config {
  readonly documents: readonly Document[];
  readonly policy: PolicySource;
  readonly users: ReadonlyMap<string, InternalUser>;
  readonly signIn: SignInConfig;
  readonly settings: Settings;
  readonly logs?: LogsConfig;
}

/** Stored entries of one kind: plain JSON by name, in the order of creation. */
export type Entries = ReadonlyMap<string, unknown>;

/** A kind of stored entry. */
export interface Table {
  /** What the audit log calls its entries. */
  readonly type: string;
  /** The text of the file, where that is not a YAML map from names to entries. */
  text?(entries: Entries): string;
}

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
