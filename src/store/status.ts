/** The states of the store, as the log, the health check and the metrics name them. */
export const STATES = {
  ok: 'the store is in order',
  not_loaded: 'they are not in force, so only administrators of the files are served',
  unreadable: 'the store cannot be read, and the last entries stay in force',
  lost: 'the store is lost, and the last entries stay in force until an administrator writes them back or accepts the loss',
  replaced:
    'the store was replaced or rolled back, and the last entries stay in force until an administrator writes them back or accepts the store',
  incomplete:
    'an index of the store was deleted or restored, so entries or API keys may be missing; an administrator should check the store and accept it',
} as const;

export type State = keyof typeof STATES;

export interface Status {
  readonly state: State;
  readonly reason: string;
}

export function statusOf(state: State, cause?: string): Status {
  return { state, reason: cause ? `${STATES[state]}: ${cause}` : STATES[state] };
}

/** The entries in force are then only in the memory of the processes that had read them. */
export function isAheadOfStore({ state }: Status): boolean {
  return state === 'lost' || state === 'replaced';
}
