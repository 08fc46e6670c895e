import type { MappedField } from '../../catalog/model.ts';
import type { Json, JsonOut } from '../../common/json.ts';
import { Refusal, unsupported } from '../../common/refusal.ts';
import type { Traits } from '../../engine/traits.ts';
import type { Settings } from '../../formats/settings.ts';
import type { Mask } from '../../policy/model.ts';
import type { Access, FieldGroup } from '../access.ts';
import { ALL_KEYS } from '../field-names.ts';
import { type FieldView, suits } from '../field-view.ts';
import type { SourceForm } from '../source-form.ts';
import { standIn } from '../stand-in.ts';
import { checkHiddenSubfields, checkScriptedSubfield, guardsScripts } from './scripted-fields.ts';

export interface Environment {
  readonly traits: Traits;
  readonly settings: Settings;
  readonly maxQueryDepth: number;
  readonly maxJsonDepth: number;
}

/** What a rewrite needs from beyond the request. The handler supplies it, under the user's own permissions. */
export interface RewriteServices extends Environment {
  /** The source that a get would give the user. Undefined if it is missing or hidden. */
  document(index: string, id: string, routing: string | undefined): Json | undefined;
  /** The reply to a search of our own on the same indices. */
  search(body: Readonly<Record<string, JsonOut | undefined>>): Json;
  /** The source of a stored script. Empty if there is none. */
  storedScript(id: string): string;
  /** The concrete indices of an expression that the user may search. */
  indices(expression: string): readonly string[];
  readsInFull(index: string): boolean;
}

interface Defined {
  /** The name that it is sent under. */
  readonly sent: string;
  readonly scripted: boolean;
  readonly definition: Json;
}

/** What one rewrite collects as it walks the request. All its contexts share this. */
interface RewriteState {
  /**
   * The rewrite relied on a name being unmapped, or on a mapping that may have grown, so the catalog must be
   * checked.
   */
  needsFreshCatalog: boolean;
  /** Fields that the request defines itself. */
  readonly defined: Map<string, Defined>;
  /** The most altered form that any `_source` option of the request asks for. */
  sourceForm: SourceForm;
  /** The field names sent so far, as a stack. Each query pops the names that it added, to check them. */
  readonly named: string[];
  /** An aggregation lists empty buckets from several shards. */
  needsEveryShard?: boolean;
}

/**
 * A field is clear in some of the indices and not in others. A query or an aggregation may catch this, and rewrite
 * itself for each group of indices. Uncaught, it is a 403.
 */
export class DiffersByIndex extends Refusal {
  readonly field: string;

  constructor(field: string) {
    const { status, type, message } = unsupportedAcrossIndices(field);
    super(status, type, message);
    this.field = field;
  }
}

/** The same 403, which nothing catches: for where rewriting by group of indices would not help. */
export function unsupportedAcrossIndices(field: string): Refusal {
  return unsupported(
    `this use of [${field}], which you see in only some of these indices,`,
    'search those indices apart',
  );
}

/** What a part of a request reads of a field: its values, only whether it has any, or its nested objects. */
export type Use = 'values' | 'presence' | 'objects';

/** Where the rewrite is within a search request, and which field names are safe to send from there. */
export class Context {
  readonly access: Access;
  readonly services: RewriteServices;
  /** The visible documents. */
  readonly filter: JsonOut | undefined;
  readonly state: RewriteState = {
    needsFreshCatalog: false,
    defined: new Map(),
    sourceForm: 'stored',
    named: [],
  };
  /** The indices that this part of the request runs on. */
  readonly groups: readonly FieldGroup[];
  /** Here documents are being matched, which the engine may do before it applies the filter. */
  readonly matching: boolean = false;
  /** Here the documents are nested objects, which the filter knows nothing of. */
  readonly isNested: boolean = false;

  constructor(access: Access, services: RewriteServices, filter: JsonOut | undefined = access.filter) {
    this.access = access;
    this.services = services;
    this.filter = filter;
    this.groups = access.groups;
  }

  get hidesFields(): boolean {
    return this.groups.some(({ view }) => view.restricts);
  }
  /** We must know each field that a pattern or a text names. */
  get spellsOutFields(): boolean {
    return this.hidesFields || guardsScripts(this);
  }

  /** A copy for a part of the same request. It shares `state`. */
  with(changes: Partial<Pick<Context, 'groups' | 'matching' | 'isNested'>>): Context {
    return Object.assign(Object.create(Context.prototype) as Context, this, changes);
  }

  /** The name to send for one field: itself, or a stand-in. */
  name(name: string, use: Use = 'values'): string {
    const defined = this.state.defined.get(name);
    if (defined?.scripted && this.matching)
      this.requireMatchingScripts(`a query on the scripted field [${name}]`);
    if (defined) return defined.sent;
    this.state.named.push(name);
    checkScriptedSubfield(name, this);
    if (!this.access.hidesFields) return name;
    const shown = this.groupsShowing(name, use).length;
    if (shown === 0) return standIn(name);
    if (this.groups.some(({ view }) => mayHold(view, name) && !shows(view, name, use)))
      throw new DiffersByIndex(name);
    checkHiddenSubfields(name, this);
    return name;
  }

  groupsShowing(name: string, use: Use): FieldGroup[] {
    if (this.groups.some(({ view }) => view.mayBeOutdated(name, false))) this.state.needsFreshCatalog = true;
    return this.groups.filter(({ view }) => shows(view, name, use));
  }

  /** Whether any of the indices masks the field. */
  isMasked(name: string): boolean {
    return (
      !this.state.defined.has(name) &&
      this.groups.some(({ view }) => typeof view.visibility(name) === 'object')
    );
  }

  /** Whether every mask on the field is safe on its values as buckets, or as `fields`, spell them. */
  suitsMasks(name: string, use: 'aggregates' | 'fetches'): boolean {
    return this.groups.every(({ view }) => {
      const visibility = view.visibility(name);
      return typeof visibility !== 'object' || suits(visibility, view.spelling(name, use));
    });
  }

  /** For what reads a field's values from the source, where an object would bring its hidden children. */
  requireUniformSource(name: string, what: string): void {
    if (this.state.defined.has(name)) return;
    if (this.groups.some(({ view }) => view.mayBeOutdated(name, true))) this.state.needsFreshCatalog = true;
    const isMixed = (view: FieldView): boolean =>
      view.restricts && (view.hasObjectAt(name) || !view.hasUniformSource(name));
    if (this.groups.some(({ view }) => view.visibility(name) === 'clear' && isMixed(view)))
      throw unsupported(
        `${what} of [${name}]`,
        'it could bring fields below it that you cannot see, so name those that you can',
      );
  }

  /** As `requireUniformSource`, for features that the engine ignores on a mapped object, such as a highlight. */
  requireUniformLeafSource(name: string, what: string): void {
    const groups = this.groups.filter(({ view }) => !view.hasObjectAt(name));
    this.with({ groups }).requireUniformSource(name, what);
  }

  /** Whether it is a key of a flattened field, whose one dictionary of terms holds hidden ones too. */
  sharesTerms(name: string): boolean {
    const { hidesDocuments } = this.access;
    return this.groupsShowing(name, 'presence').some(({ view }) =>
      hidesDocuments ? view.isKey(name) || name.endsWith(ALL_KEYS) : view.sharesTerms(name),
    );
  }

  /** Refuses a feature that walks a field's whole term dictionary, if that holds hidden terms. */
  requireOwnTerms(name: string, what: string): void {
    if (this.sharesTerms(name))
      throw unsupported(
        `${what} on the key [${name}]`,
        'it reads the terms of all keys, so use a terms aggregation',
      );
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

  /**
   * Refuses a script that decides what matches. It also runs on hidden documents, and its failure would reveal
   * them.
   */
  requireMatchingScripts(what: string): void {
    if (!this.access.hidesDocuments || this.services.settings.allow_matching_scripts) return;
    throw unsupported(what, 'it could fail on documents that you cannot see, so use a query without it');
  }

  /** For what reads beyond the documents that match, and cannot be narrowed. */
  requireAllDocuments(what: string, instead: string): void {
    if (this.access.hidesDocuments) throw unsupported(what, instead);
    if (this.access.mayReachOthers) throw unsupported(`${what} through a filtered alias`, 'name its indices');
  }
}

/** The one mask that all the indices put on a field, if any. The caller keeps out the indices that hide it. */
export function sharedMask(groups: readonly FieldGroup[], name: string): Mask | undefined {
  const shown = groups
    .map(({ view }) => view.visibility(name))
    .filter((each) => each !== 'hidden' && each !== 'absent');
  const keys = new Set(shown.map((each) => (each === 'clear' ? undefined : each.key)));
  if (keys.size > 1)
    throw unsupported(
      `grouping by [${name}], which these indices mask in different ways,`,
      'search them apart',
    );
  return shown.find((each) => each !== 'clear');
}

/** Whether the index may have values under the name. No mapping lists the engine's own fields, such as `_ignored`. */
function mayHold(view: FieldView, name: string): boolean {
  return view.visibility(name) !== 'absent' || name.startsWith('_');
}

function shows(view: FieldView, name: string, use: Use): boolean {
  // A leaf can have the name of an object, and another verdict.
  const object = use === 'objects' ? view.objectAt(name) : undefined;
  const visibility = object ? view.verdict(object) : view.visibility(name);
  return visibility === 'clear' || (use !== 'values' && typeof visibility === 'object');
}
