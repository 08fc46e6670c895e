/** Filters and masks a document's source as bytes. */
import type { Editor } from '../../common/json-edit.ts';
import type { FieldVerdict } from '../../policy/decision.ts';
import type { Mask } from '../../policy/model.ts';
import type { FieldView } from '../field-view.ts';

const MAX_NODES = 20_000;
const MAX_DEPTH = 500;

/** Where Elasticsearch keeps the embeddings of each `semantic_text` field, under that field's name. */
const EMBEDDINGS = '_inference_fields';

interface Tree {
  readonly view: FieldView;
  /** Paths that go whatever the rules say of them. */
  readonly withheld: readonly string[];
  /** The engine has removed fields, so an empty object may be all that is left of hidden ones. */
  readonly isPruned: boolean;
  size: number;
}

/** What to do at one path. The nodes grow into a tree of the paths seen, so each is judged once. */
export class PathNode {
  readonly verdict: FieldVerdict;
  /** Everything below has the same verdict. */
  readonly isUniform: boolean;
  /** An object or a list that is empty in the engine's reply stays. */
  readonly keepsEmpty: boolean;
  readonly #tree: Tree;
  readonly #path: string;
  readonly #depth: number;
  readonly #children = new Map<string, PathNode>();
  #key = '';
  #lastChild: PathNode | undefined;
  #nextSibling: PathNode | undefined;

  constructor(tree: Tree, path = '', depth = 0) {
    this.#tree = tree;
    this.#path = path;
    this.#depth = depth;
    [this.verdict, this.isUniform] =
      depth === 0 ? ['clear', false] : depth > MAX_DEPTH ? ['hidden', true] : judge(tree, path);
    const { view, isPruned } = tree;
    const mayHaveHeldHidden =
      isPruned && !this.isUniform && (view.isContainer(path) || !view.readsAlike(path));
    this.keepsEmpty = this.verdict !== 'hidden' && !mayHaveHeldHidden;
  }

  /** A key may hold dots: `{"a.b": 1}` is `{"a": {"b": 1}}`. */
  child(key: string): PathNode {
    // Siblings come in the same order from hit to hit, which spares most look-ups.
    const last = this.#lastChild;
    const expected = last && last.#nextSibling;
    if (expected !== undefined && expected.#key === key) return (this.#lastChild = expected);
    let node = this.#children.get(key);
    if (!node) {
      node = new PathNode(this.#tree, this.#depth === 0 ? key : `${this.#path}.${key}`, this.#depth + 1);
      if (key.length > 256 || this.#tree.size++ >= MAX_NODES) return node;
      this.#children.set(key, node);
    }
    node.#key = key;
    if (last) last.#nextSibling = node;
    return (this.#lastChild = node);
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

const [wholeRoots, prunedRoots] = [new WeakMap<FieldView, PathNode>(), new WeakMap<FieldView, PathNode>()];

/** `hasExcludes` says that the request had the engine remove fields from the source. */
export function rootOf(view: FieldView, hasExcludes = false): PathNode {
  const isPruned = hasExcludes || view.mapping.prunesSource === true;
  const roots = isPruned ? prunedRoots : wholeRoots;
  let root = roots.get(view);
  if (!root)
    roots.set(view, (root = new PathNode({ view, withheld: withheldPaths(view), isPruned, size: 0 })));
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
    return kept > 0 || (kept < 0 && node.keepsEmpty);
  }
  if (typeof verdict === 'object') return maskScalar(editor, verdict);
  editor.skip();
  return verdict === 'clear';
}

/** False if the value must go instead. */
export function maskScalar(editor: Editor, mask: Mask): boolean {
  const isText = editor.kind === 'string';
  const start = editor.at;
  const plain = mask.toJson && editor.plainString();
  if (plain && mask.toJson) {
    editor.replace(start, editor.at, mask.toJson(plain));
    return true;
  }
  const value = isText ? editor.string() : editor.scalar();
  if (!isText && (value === 'null' || mask.textOnly)) return true;
  editor.replace(start, editor.at, JSON.stringify(mask.apply(value)));
  return isText || !mayBeRespelled(value, mask);
}

/** Once the engine has parsed `12345678.5`, it prints `1.23456785E7`, which a regular expression would miss. */
export function mayBeRespelled(number: string, mask: Mask): boolean {
  return !mask.isWhole && /^-?\d\.\d+E-?\d+$/.test(number);
}
