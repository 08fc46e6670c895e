import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Logger } from 'pino';
import { countCache } from '../common/counters.ts';
import { memoizeWeakly } from '../common/memo.ts';
import { StartError } from '../common/start-error.ts';
import { compileConfig, type Loaded } from '../formats/config.ts';
import { isKnownFile } from '../formats/files.ts';
import { type Config, type Document, formatProblem, isError, type Problem } from '../formats/model.ts';
import { createAuthenticator } from '../identity/authenticator.ts';
import type { Authenticator, User } from '../identity/model.ts';
import type { Policy } from '../policy/decision.ts';
import { compilePolicy } from '../policy/policy.ts';
import { readFolder } from './folder.ts';
import { Watcher } from './watch.ts';

/** The permissions in force. A request keeps the one that it began with. */
export interface Permissions {
  readonly config: Config;
  readonly policy: Policy;
  readonly authenticator: Authenticator;
}

const FILE_REFERENCE = /#\{(?:json_)?file:([^}|]+?)(?::-|[}|])/g;
const credentials = countCache('credentials');

const policyOf = memoizeWeakly((files: readonly Document[]) => {
  const { config } = compileConfig(files);
  return config && compilePolicy(config.policy);
});

/** The permissions in force: the folder's files, which it follows, together with the stored entries. */
export class LivePermissions {
  readonly reloads = { applied: 0, failed: 0 };
  /** The folder on disk has errors, so an older state of it is in force. */
  isStale = false;
  readonly #dir: string;
  readonly #log: Logger;
  readonly #watcher: Watcher;
  #current: Permissions | undefined;
  #files: readonly Document[] = [];
  #stored: readonly Document[] = [];
  #referenced: readonly string[] = [];
  #reloading = Promise.resolve();

  static async open(dir: string, log: Logger): Promise<LivePermissions> {
    const permissions = new LivePermissions(dir, log);
    const problems = permissions.#adopt(await readFolder(dir));
    if (!problems.some(isError)) return permissions;
    await permissions.close();
    throw new StartError(
      [...problems.filter(isError).map(formatProblem), `${dir} cannot be served`].join('\n'),
    );
  }

  private constructor(dir: string, log: Logger) {
    this.#dir = dir;
    this.#log = log;
    this.#watcher = new Watcher(
      () => this.#paths(),
      () => this.#queueReload(),
    );
  }

  get current(): Permissions {
    return this.#current as Permissions;
  }

  /** Compiles the files in force with these stored documents, and applies nothing. */
  preview(stored: readonly Document[]): Loaded {
    return compileConfig([...this.#files, ...stored]);
  }

  /** Applies them at once, unless a problem is an error. */
  setStored(stored: readonly Document[]): Problem[] {
    const problems = this.#apply(this.#files, stored);
    // The folder may have been held back by a clash with an entry that has now gone.
    if (this.isStale && !problems.some(isError)) this.#queueReload();
    return problems;
  }

  /** Whether the user would be an administrator if nothing were stored. */
  isAdministratorByFiles(user: User, address: string | undefined): boolean {
    if (this.current.config.users.get(user.loginName ?? user.name)?.origin.stored) return false;
    return policyOf(this.#files)?.viewOf(user, address).isAdministrator ?? false;
  }

  async close(): Promise<void> {
    this.#watcher.close();
    await this.#reloading;
    await this.#current?.authenticator.close();
  }

  #paths(): string[] {
    let names: string[] = [];
    try {
      names = readdirSync(this.#dir).filter(isKnownFile);
    } catch {
      // The reload that follows says what is wrong with the folder.
    }
    return ['.', ...names, ...this.#referenced].map((name) => resolve(this.#dir, name));
  }

  #queueReload(): void {
    this.#reloading = this.#reloading
      .then(() => this.#reload())
      .catch((error: unknown) => this.#failed(error));
  }

  async #reload(): Promise<void> {
    const folder = await readFolder(this.#dir);
    this.#watcher.look();
    // The files changed while they were read, so they may be a mix of old and new. The watcher will call
    // again.
    if (this.#watcher.isPending) return;
    const errors = this.#adopt(folder).filter(isError);
    for (const error of errors) this.#report(error);
    if (errors.length > 0) return this.#failed();
    this.isStale = false;
    this.reloads.applied++;
    this.#log.info('permissions reloaded');
  }

  #failed(err?: unknown): void {
    this.isStale = true;
    this.reloads.failed++;
    this.#log.error({ err }, 'permissions not reloaded; the old ones stay in force');
  }

  #adopt(folder: { documents: Document[]; problems: Problem[] }): Problem[] {
    this.#referenced = folder.documents.flatMap(({ text }) =>
      Array.from(text.matchAll(FILE_REFERENCE), ([, path = '']) => path),
    );
    this.#watcher.look();
    const problems = this.#apply(folder.documents, this.#stored, folder.problems);
    if (!problems.some(isError)) for (const warning of problems) this.#report(warning);
    return problems;
  }

  /** Nothing is kept until everything is built, so a failure leaves no trace in the next attempt. */
  #apply(files: readonly Document[], stored: readonly Document[], earlier?: Problem[]): Problem[] {
    try {
      const { config, problems } = compileConfig([...files, ...stored], earlier);
      if (config) [this.#current, this.#files, this.#stored] = [this.#build(config), files, stored];
      return problems;
    } catch (err) {
      const [message, hint] = ['the permissions could not be compiled', "the server's log has the cause"];
      this.#log.error({ err }, message);
      return [{ severity: 'error', code: 'not_compiled', at: { file: this.#dir, line: 1 }, message, hint }];
    }
  }

  #build(config: Config): Permissions {
    const policy = compilePolicy(config.policy);
    const authenticator = createAuthenticator(config, {
      log: this.#log,
      previous: this.#current?.authenticator,
      onCache: (isHit) => (isHit ? credentials.hits++ : credentials.misses++),
    });
    return { config, policy, authenticator };
  }

  #report({ severity, at, code, message, hint }: Problem): void {
    this.#log[severity === 'error' ? 'error' : 'warn']({ file: at.file, line: at.line, code, hint }, message);
  }
}
