import { autocompletion, completeFromList } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { json } from '@codemirror/lang-json';
import { bracketMatching, HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Compartment, EditorState } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef } from 'react';

const QUERY_WORDS = 'bool filter must must_not should term terms range exists prefix wildcard match'.split(
  ' ',
);

const APPEARANCE = [
  EditorView.lineWrapping,
  EditorView.theme({
    '&.cm-focused': { outline: 'none' },
    '.cm-scroller': { font: 'var(--code)' },
    '.cm-content': { minHeight: '56px', padding: '8px 4px', caretColor: 'var(--text) !important' },
    '.cm-tooltip': { background: 'var(--surface) !important', border: '1px solid var(--edge) !important' },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: 'var(--info)' },
      { tag: tags.string, color: 'var(--good)' },
      { tag: [tags.number, tags.bool, tags.null], color: 'var(--warning)' },
    ]),
  ),
];

const settings = new Compartment();

interface EditorProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  suggestions?: readonly string[];
  /** The text is not JSON. */
  isPlain?: boolean;
  isReadOnly?: boolean;
  isInvalid: boolean;
}

export default function Editor(props: EditorProps): ReactNode {
  const { label, value, suggestions, isPlain, isReadOnly = false, isInvalid } = props;
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const onEdit = useEffectEvent((text: string) => text !== value && props.onChange(text));

  useLayoutEffect(() => {
    // The content security policy forbids <style>. In a shadow root, CodeMirror does not need one.
    const root = host.current?.attachShadow({ mode: 'open' });
    view.current = new EditorView({
      root,
      parent: root,
      doc: value,
      extensions: [
        APPEARANCE,
        history(),
        bracketMatching(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        settings.of([]),
        EditorView.updateListener.of(({ docChanged, state }) => docChanged && onEdit(state.doc.toString())),
      ],
    });
    return () => view.current?.destroy();
  }, []);

  useEffect(() => {
    const words = suggestions ? [...suggestions, ...(isPlain ? [] : QUERY_WORDS)] : [];
    const effects = settings.reconfigure([
      isPlain ? [] : json(),
      autocompletion({ override: [completeFromList(words)], icons: false }),
      EditorState.readOnly.of(isReadOnly),
      EditorView.contentAttributes.of({ 'aria-label': label, 'aria-invalid': String(isInvalid) }),
    ]);
    view.current?.dispatch({ effects });
  }, [label, suggestions, isPlain, isReadOnly, isInvalid]);

  useLayoutEffect(() => {
    const shown = view.current?.state.doc.toString() ?? '';
    if (shown !== value) view.current?.dispatch({ changes: { from: 0, to: shown.length, insert: value } });
  }, [value]);

  return <div className="editor" ref={host} />;
}
