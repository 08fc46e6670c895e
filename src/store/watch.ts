import { statSync } from 'node:fs';

const POLL_MILLISECONDS = 250;
const STILL_MILLISECONDS = 1000;

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}

/**
 * Notices when files have changed and then been still for a second. It polls, since change events miss
 * network mounts and the symlink swap by which Kubernetes updates a volume.
 */
export class Watcher {
  readonly #paths: () => readonly string[];
  readonly #timer: NodeJS.Timeout;
  #seen = new Map<string, string>();
  #changedAt: number | undefined;

  /** Make it before the files are first read, so that no change falls in between. */
  constructor(paths: () => readonly string[], onChange: () => void) {
    this.#paths = paths;
    this.look();
    this.#timer = setInterval(() => {
      this.look();
      if (performance.now() - (this.#changedAt ?? Infinity) < STILL_MILLISECONDS) return;
      this.#changedAt = undefined;
      onChange();
    }, POLL_MILLISECONDS).unref();
  }

  /** Whether the files have changed since `onChange` was last called. It will then be called again. */
  get isPending(): boolean {
    return this.#changedAt !== undefined;
  }

  /** A path that is new to the list is no change. To notice new files, list their folder. */
  look(): void {
    const before = this.#seen;
    this.#seen = new Map(this.#paths().map((path) => [path, stampOf(path)]));
    const hasChanged = this.#seen.entries().some(([path, stamp]) => (before.get(path) ?? stamp) !== stamp);
    if (hasChanged) this.#changedAt = performance.now();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
