/** Filters and masks a document's source as bytes. */
import type { Editor } from '../../common/json-edit.ts';
import type { FieldVerdict } from '../../policy/decision.ts';
import type { Mask } from '../../policy/model.ts';
import type { FieldView } from '../field-view.ts';
import type { SourceForm } from '../source-form.ts';

const MAX_NODES = 20_000;
const MAX_DEPTH = 500;

/** Where Elasticsearch keeps the embeddings of each `semantic_text` field, under that field's name. */
export const EMBEDDINGS = '_inference_fields';

/** Replaces a value that the engine has respelled, and that a regex mask could therefore miss. */
const MASKED_WHOLLY = '***';

interface Tree {
  readonly view: FieldView;
  /** Paths that are removed whatever the rules say of them. */
  readonly withheld: readonly string[];
  readonly form: SourceForm;
  size: number;
}

/** What to do at one path. The nodes grow into a tree of the paths seen, so each is judged once. */
export class PathNode {
  readonly verdict: FieldVerdict;
  /** Everything below has the same verdict. */
  readonly isUniform: boolean;
  /** An object or a list that is empty in the engine's reply stays. */
  readonly keepsEmpty: boolean;
  readonly isRespelled: boolean;
  readonly #tree: Tree;
  readonly #path: string;
  readonly #depth: number;
  readonly #children = new Map<string, PathNode>();

  constructor(tree: Tree, path = '', depth = 0) {
    this.#tree = tree;
    this.#path = path;
    this.#depth = depth;
    [this.verdict, this.isUniform] =
      depth === 0 ? ['clear', false] : depth > MAX_DEPTH ? ['hidden', true] : judge(tree, path);
    const { view, form } = tree;
    // The engine may have taken the hidden keys out of an object already, or have left out their nulls.
    const isPruned =
      form === 'pruned' || view.mapping.prunesSource !== undefined || view.mapping.rebuildsSource === true;
    this.isRespelled = form !== 'stored';
    const mayHaveHeldHidden =
      isPruned && !this.isUniform && (view.hasObjectAt(path) || !view.hasUniformSource(path));
    this.keepsEmpty = this.verdict !== 'hidden' && !mayHaveHeldHidden;
  }

  /** A key may hold dots: `{"a.b": 1}` is `{"a": {"b": 1}}`. */
  child(key: string): PathNode {
    let node = this.#children.get(key);
    if (!node) {
      node = new PathNode(this.#tree, this.#depth === 0 ? key : `${this.#path}.${key}`, this.#depth + 1);
      if (key.length > 256 || this.#tree.size++ >= MAX_NODES) return node;
      this.#children.set(key, node);
    }
    return node;
  }
}

function judge({ view, withheld }: Tree, path: string): [verdict: FieldVerdict, isUniform: boolean] {
  if (withheld.includes(path)) return ['hidden', true];
  if (path === EMBEDDINGS) return ['hidden', false];
  if (path.startsWith(`${EMBEDDINGS}.`)) {
    const field = view.mapping.fields.get(path.slice(EMBEDDINGS.length + 1));
    return [field?.type === 'semantic_text' && view.verdict(field) === 'clear' ? 'clear' : 'hidden', true];
  }
  const holdsWithheld = withheld.some((each) => each.startsWith(`${path}.`));
  return [view.rules.verdict(path), view.rules.isUniformBelow(path) && !holdsWithheld];
}

/** A rebuilt source can hold what was copied into a field, and has values in the engine's spelling. */
function withheldPaths(view: FieldView): string[] {
  const indexed = [...view.mapping.fields.values()].map((field) => field.shadowed ?? field);
  return indexed
    .filter(
      (field) =>
        (field.copiedFrom.length > 0 && view.verdict(field) === 'hidden') || view.hasLostSpelling(field),
    )
    .map(({ path }) => path);
}

const roots = new WeakMap<FieldView, Partial<Record<SourceForm, PathNode>>>();

export function rootOf(view: FieldView, form: SourceForm = 'parsed'): PathNode {
  const known = roots.get(view) ?? {};
  roots.set(view, known);
  return (known[form] ??= new PathNode({ view, withheld: withheldPaths(view), form, size: 0 }));
}

/** The source itself stays, even when nothing is left in it. */
export function filterSource(editor: Editor, node: PathNode): void {
  editor.retain('object', node, keepsMember);
}

function keepsMember(editor: Editor, parent: PathNode, key: string): boolean {
  return keepsValue(editor, parent.child(key));
}

/** Filters the next value, and says whether it stays. An object or a list that the filter empties does not. */
export function keepsValue(editor: Editor, node: PathNode): boolean {
  const { verdict } = node;
  if (node.isUniform && typeof verdict === 'string') {
    editor.skip();
    return verdict === 'clear';
  }
  const { kind } = editor;
  if (kind === 'object' || kind === 'array') {
    const kept = editor.retain(kind, node, kind === 'object' ? keepsMember : keepsValue);
    return kept > 0 || (kept < 0 && node.keepsEmpty);
  }
  if (typeof verdict === 'object') maskScalar(editor, verdict, node.isRespelled);
  else editor.skip();
  return verdict !== 'hidden';
}

function maskScalar(editor: Editor, mask: Mask, isRespelled: boolean): void {
  const isText = editor.kind === 'string';
  const start = editor.at;
  if (mask.toJson) {
    const plain = editor.plainString();
    if (plain) return editor.replace(start, editor.at, mask.toJson(plain));
  }
  const value = isText ? editor.string() : editor.scalar();
  if (!isText && (value === 'null' || mask.textOnly)) return;
  const masked = isText ? mask.apply(value) : maskNumber(value, mask, isRespelled);
  editor.replace(start, editor.at, JSON.stringify(masked));
}

/** The engine prints `7.50` as `7.5` and `12345678.5` as `1.23456785E7`, which a regular expression could miss. */
export function maskNumber(number: string, mask: Mask, isRespelled: boolean): string {
  return isRespelled && !mask.isWhole && number.includes('.') ? MASKED_WHOLLY : mask.apply(number);
}
