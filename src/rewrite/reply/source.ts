/** Filters and masks a document's source as bytes. */
import type { Editor } from '../../common/json-edit.ts';
import type { FieldVerdict } from '../../policy/decision.ts';
import type { Mask } from '../../policy/model.ts';
import type { FieldView } from '../field-view.ts';

const MAX_NODES = 20_000;
const MAX_DEPTH = 500;

/** What to do at one path. The nodes grow into a tree of the paths seen, so each is judged once. */
export class PathNode {
  readonly verdict: FieldVerdict;
  /** Everything below has the same verdict. */
  readonly isUniform: boolean;
  readonly #view: FieldView;
  readonly #path: string;
  readonly #depth: number;
  readonly #tree: { size: number; readonly copyTargets: readonly string[] };
  readonly #children = new Map<string, PathNode>();
  #key = '';
  #lastChild: PathNode | undefined;
  #nextSibling: PathNode | undefined;

  constructor(view: FieldView, path = '', parent?: PathNode) {
    this.#view = view;
    this.#path = path;
    this.#depth = parent ? parent.#depth + 1 : 0;
    // A synthetic source can hold what `copy_to` put into a field.
    this.#tree = parent ? parent.#tree : { size: 0, copyTargets: hiddenCopyTargets(view) };
    const { copyTargets } = this.#tree;
    const isCut = copyTargets.includes(path) || this.#depth > MAX_DEPTH;
    this.verdict = isCut ? 'hidden' : parent ? view.rules.verdict(path) : 'clear';
    const holdsTarget = copyTargets.some((target) => target.startsWith(`${path}.`));
    this.isUniform = isCut || (parent !== undefined && view.rules.isUniformBelow(path) && !holdsTarget);
  }

  /** A key may hold dots: `{"a.b": 1}` is `{"a": {"b": 1}}`. */
  child(key: string): PathNode {
    // Siblings come in the same order from hit to hit, which spares most look-ups.
    const last = this.#lastChild;
    const expected = last && last.#nextSibling;
    if (expected !== undefined && expected.#key === key) return (this.#lastChild = expected);
    let node = this.#children.get(key);
    if (!node) {
      node = new PathNode(this.#view, this.#depth === 0 ? key : `${this.#path}.${key}`, this);
      if (key.length > 256 || this.#tree.size++ >= MAX_NODES) return node;
      this.#children.set(key, node);
    }
    node.#key = key;
    if (last) last.#nextSibling = node;
    return (this.#lastChild = node);
  }
}

function hiddenCopyTargets(view: FieldView): string[] {
  const targets = [...view.mapping.fields.values()].filter(({ copiedFrom }) => copiedFrom.length > 0);
  return targets.filter((field) => view.verdict(field) === 'hidden').map(({ path }) => path);
}

const roots = new WeakMap<FieldView, PathNode>();

export function rootOf(view: FieldView): PathNode {
  const root = roots.get(view) ?? new PathNode(view);
  roots.set(view, root);
  return root;
}

/** The source itself stays, even when nothing is left in it. */
export function filterSource(editor: Editor, node: PathNode): void {
  editor.retain('object', node, keepsMember);
}

function keepsMember(editor: Editor, parent: PathNode, key: string): boolean {
  return keepsValue(editor, parent.child(key));
}

/** An object or a list that we empty goes too. */
export function keepsValue(editor: Editor, node: PathNode): boolean {
  const { verdict } = node;
  if (node.isUniform && typeof verdict === 'string') {
    editor.skip();
    return verdict === 'clear';
  }
  const { kind } = editor;
  if (kind === 'object' || kind === 'array') {
    const kept = editor.retain(kind, node, kind === 'object' ? keepsMember : keepsValue);
    return kept > 0 || (kept < 0 && verdict !== 'hidden');
  }
  if (typeof verdict === 'object') maskScalar(editor, verdict);
  else editor.skip();
  return verdict !== 'hidden';
}

export function maskScalar(editor: Editor, mask: Mask): void {
  const isText = editor.kind === 'string';
  const start = editor.at;
  if (mask.toJson) {
    const plain = editor.plainString();
    if (plain) return editor.replace(start, editor.at, mask.toJson(plain));
  }
  const value = isText ? editor.string() : editor.scalar();
  if (!isText && (value === 'null' || mask.textOnly)) return;
  editor.replace(start, editor.at, JSON.stringify(mask.apply(value)));
}
