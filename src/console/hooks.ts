import { createContext, use, useEffect, useState, useSyncExternalStore } from 'react';
import type { Access } from './model.ts';

export interface Loading<T> {
  /** The last result stays while the next one loads. */
  value?: T;
  error?: Error;
  isBusy: boolean;
  reload: () => void;
}

/** Loads again when `inputs` change, once they have stayed the same for `delay` milliseconds. */
export function useLoad<T>(
  load: () => Promise<T> | undefined,
  inputs: unknown[] = [],
  delay = 0,
): Loading<T> {
  const [reloads, setReloads] = useState(0);
  const key = JSON.stringify([inputs, reloads]);
  const [state, setState] = useState<{ key?: string; value?: T; error?: Error }>({});
  useEffect(() => {
    let isCurrent = true;
    const timer = setTimeout(() => {
      Promise.resolve(load()).then(
        (value) => isCurrent && setState({ key, value }),
        (error: Error) => isCurrent && setState({ key, error }),
      );
    }, delay);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [key]);
  return { ...state, isBusy: state.key !== key, reload: () => setReloads((last) => last + 1) };
}

interface Action {
  run: (work: () => Promise<unknown>) => void;
  error?: Error;
}

/** Something that a click starts. A second click is ignored while it runs. */
export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: Error }>({ isBusy: false });
  function run(work: () => Promise<unknown>): void {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: Error) => setState({ isBusy: false, error }),
    );
  }
  return { run, error: state.error };
}

/** The props that connect a form field to a value. */
export interface Binding<T> {
  value: T;
  onChange: (value: T) => void;
}

interface Draft<T> {
  draft: T;
  change: (changes: Partial<T>) => void;
  bind: <Key extends keyof T>(key: Key) => Binding<T[Key]>;
}

/** The object that a form edits. `<TextField {...bind('name')} />` shows and changes its `name`. */
export function useDraft<T extends object>(initial: T): Draft<T> {
  const [draft, setDraft] = useState(initial);
  const change = (changes: object): void => setDraft((last) => ({ ...last, ...changes }));
  return {
    draft,
    change,
    bind: (key) => ({ value: draft[key], onChange: (value) => change({ [key]: value }) }),
  };
}

function onHashChange(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

/** Routes are `#/page?parameters`, so the server has one page to serve, and logs no names. */
export function useRoute(): { hash: string; page: string; parameters: URLSearchParams } {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const [page = '', ...query] = hash.slice(2).split('?');
  return { hash, page, parameters: new URLSearchParams(query.join('?')) };
}

export function linkTo(page: string, parameters?: Record<string, string>): string {
  return `#/${page}${parameters ? `?${new URLSearchParams(parameters)}` : ''}`;
}

export const SignedIn = createContext<Access | undefined>(undefined);

/** The access of whoever has signed in. */
export const useMe = (): Access => use(SignedIn) as Access;

/** The indices, aliases and data streams that the signed-in user may search. */
export const useIndexNames = (): string[] => useMe().names.map(({ name }) => name);

/** Shows a short confirmation that stays visible when the page changes. */
export const Announce = createContext<(message: string) => void>(() => {});
