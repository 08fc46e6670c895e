import type { MappedField } from '../../catalog/model.ts';
import type { Json, JsonOut } from '../../common/json.ts';
import { unsupported } from '../../common/refusal.ts';
import type { Product } from '../../engine/model.ts';
import type { Settings } from '../../formats/settings.ts';
import type { Mask } from '../../policy/model.ts';
import type { FieldView } from '../field-view.ts';
import type { FieldGroup, Sight } from '../sight.ts';
import { standIn } from '../stand-in.ts';

/** What a rewrite needs from beyond the request. The handler supplies it, as the user. */
export interface Outside {
  readonly product: Product | undefined;
  readonly settings: Settings;
  readonly maxQueryDepth: number;
  readonly maxJsonDepth: number;
  /** The source that a get would give the user. Undefined if it is missing or hidden. */
  document(index: string, id: string, routing: string | undefined): Json | undefined;
  /** The reply to a search of our own on the same indices. */
  search(body: JsonOut): Json;
  /** The concrete indices of an expression that the user may search. */
  indices(expression: string): readonly string[];
  readsWhole(index: string): boolean;
}

/** What is learnt in the course of one rewrite. */
export interface Findings {
  /** It rests on something that is missing from the catalog, so the catalog must be up to date. */
  doubts: boolean;
  /** Fields that the request defines itself, with the names that they are sent under. */
  readonly defined: Map<string, { readonly sent: string; readonly scripted: boolean }>;
}

/** A field is clear in some of the indices and not in others. Whoever can treat them apart catches this. */
export class Differs extends Error {
  readonly field: string;

  constructor(field: string) {
    super();
    this.field = field;
  }
}

/** What a place in a request learns of a field: its values, or only whether it has any. */
export type Use = 'values' | 'presence';

interface Place {
  readonly sight: Sight;
  readonly outside: Outside;
  /** The visible documents. */
  readonly filter: JsonOut | undefined;
  readonly findings: Findings;
  /** The indices that this part of the request runs on. */
  readonly groups: readonly FieldGroup[];
  /** Here documents are being matched, which the engine may do before it applies the filter. */
  readonly matching: boolean;
}

/** A place in a search request, and the names that are safe to send from it. */
export class Context {
  readonly #place: Place;

  constructor(place: Place) {
    this.#place = place;
  }

  static of(sight: Sight, outside: Outside, filter: JsonOut | undefined = sight.filter): Context {
    const findings = { doubts: false, defined: new Map() };
    return new Context({ sight, outside, filter, findings, groups: sight.groups, matching: false });
  }

  get sight(): Sight {
    return this.#place.sight;
  }
  get outside(): Outside {
    return this.#place.outside;
  }
  get filter(): JsonOut | undefined {
    return this.#place.filter;
  }
  get findings(): Findings {
    return this.#place.findings;
  }
  get groups(): readonly FieldGroup[] {
    return this.#place.groups;
  }
  get matching(): boolean {
    return this.#place.matching;
  }
  get hidesFields(): boolean {
    return this.groups.some(({ view }) => view.restricts);
  }

  with(changes: Partial<Place>): Context {
    return new Context({ ...this.#place, ...changes });
  }

  /** The name to send for one field: itself, or a stand-in. */
  name(name: string, use: Use = 'values'): string {
    const defined = this.findings.defined.get(name);
    if (defined?.scripted && this.matching)
      this.requireMatchingScripts(`a query on the scripted field [${name}]`);
    if (defined) return defined.sent;
    if (!this.hidesFields) return name;
    const shown = this.groupsShowing(name, use).length;
    if (shown === 0) return standIn(name);
    if (this.groups.some(({ view }) => view.standing(name) !== 'absent' && !shows(view, name, use))) {
      throw new Differs(name);
    }
    return name;
  }

  /** For what is fetched with each hit. The reply filter drops it from the indices that hide it. */
  fetchName(name: string, use: Use): string {
    const sent = this.findings.defined.get(name)?.sent;
    return sent ?? (!this.hidesFields || this.groupsShowing(name, use).length > 0 ? name : standIn(name));
  }

  groupsShowing(name: string, use: Use): FieldGroup[] {
    // A name that a mapping lacks may have become an alias of a hidden field a moment ago.
    if (this.groups.some(({ view }) => view.standing(name) === 'absent')) this.findings.doubts = true;
    return this.groups.filter(({ view }) => shows(view, name, use));
  }

  maskOf(name: string): Mask | undefined {
    if (this.findings.defined.has(name)) return undefined;
    return maskIn(this.groups, name);
  }

  /** The names that a pattern stands for in any of the indices. */
  expand(
    pattern: string,
    use: Use,
    accept: (field: MappedField, view: FieldView) => boolean = () => true,
  ): string[] {
    const names = this.groups.flatMap(({ view }) =>
      view
        .expand(pattern)
        .filter((field) => shows(view, field.path, use) && accept(field, view))
        .map(({ path }) => path),
    );
    return [...new Set(names)];
  }

  /** A script that decides what matches also runs on hidden documents, and its failure would tell of them. */
  requireMatchingScripts(what: string): void {
    if (!this.sight.hidesDocuments || this.outside.settings.allow_matching_scripts) return;
    throw unsupported(what, 'it could fail on documents that you cannot see, so use a query without it');
  }

  /** For what reads beyond the documents that match, and cannot be narrowed. */
  requireAllDocuments(what: string, instead: string): void {
    if (this.sight.hidesDocuments) throw unsupported(what, instead);
    if (this.sight.isLoose) throw unsupported(`${what} through a filtered alias`, 'name its indices');
  }
}

export function maskIn(groups: readonly FieldGroup[], name: string): Mask | undefined {
  return groups.map(({ view }) => view.standing(name)).find((standing) => typeof standing === 'object');
}

function shows(view: FieldView, name: string, use: Use): boolean {
  const standing = view.standing(name);
  return standing === 'clear' || (use === 'presence' && typeof standing === 'object');
}
