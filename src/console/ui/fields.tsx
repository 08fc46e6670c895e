import type { ComponentProps, ReactNode } from 'react';
import { createContext, lazy, Suspense, use, useId, useState } from 'react';
import type { Binding } from '../hooks.ts';
import type { Problem } from '../model.ts';
import { Button } from './layout.tsx';

const Editor = lazy(() => import('./editor.tsx'));
const MAX_SUGGESTIONS = 50;

/** What the server finds wrong with the entry in the form, and whether it can be edited. */
export const FormStatus = createContext<{ problems: Problem[]; isReadOnly?: boolean }>({ problems: [] });

interface Labelled {
  label: string;
  hint?: string;
  /** The field's path in the entry. Problems at or below this path are shown under the field. */
  at?: (string | number)[];
}

type Bound<T> = Labelled & Binding<T>;

interface Suggesting {
  suggestions?: readonly string[];
}

interface Control {
  id: string;
  disabled?: boolean;
  'aria-invalid': boolean;
  'aria-describedby': string;
}

export function problemText({ message, hint }: Problem): string {
  return hint ? `${message} (${hint})` : message;
}

function Field({
  label,
  hint,
  at,
  children,
}: Labelled & { children: (control: Control) => ReactNode }): ReactNode {
  const id = useId();
  const { problems, isReadOnly } = use(FormStatus);
  const fieldProblems = problems.filter(({ path }) => at?.every((step, depth) => path[depth + 1] === step));
  const isInvalid = fieldProblems.some(({ severity }) => severity === 'error');
  return (
    <div className={`field ${isInvalid ? 'invalid' : ''}`}>
      <label htmlFor={id}>{label}</label>
      {children({ id, disabled: isReadOnly, 'aria-invalid': isInvalid, 'aria-describedby': `${id}-notes` })}
      <div id={`${id}-notes`} className="notes">
        {fieldProblems.length === 0 && hint}
        {fieldProblems.map((problem, index) => (
          <p key={index} className={problem.severity}>
            {problemText(problem)}
          </p>
        ))}
      </div>
    </div>
  );
}

function Input({
  suggestions,
  ...input
}: Suggesting & ComponentProps<'input'> & { value: string }): ReactNode {
  const id = useId();
  const matching = suggestions?.filter((name) => name.toLowerCase().includes(input.value.toLowerCase()));
  return (
    <>
      <input autoComplete="off" spellCheck={false} list={suggestions && id} {...input} />
      {matching && (
        <datalist id={id}>
          {matching.slice(0, MAX_SUGGESTIONS).map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
      )}
    </>
  );
}

type TextProps = Bound<string> & Suggesting & Omit<ComponentProps<'input'>, 'value' | 'onChange'>;

export function TextField({ label, hint, at, onChange, ...input }: TextProps): ReactNode {
  return (
    <Field {...{ label, hint, at }}>
      {(control) => <Input {...control} {...input} onChange={({ target }) => onChange(target.value)} />}
    </Field>
  );
}

/** Shows something just created, such as a key or a link. It takes the focus, so that it can be copied. */
export function ResultField(props: Labelled & { value: string }): ReactNode {
  return <TextField {...props} readOnly autoFocus onChange={() => {}} />;
}

/** `options` are labels by value. */
export function SelectField({
  value,
  onChange,
  options,
  ...field
}: Bound<string> & { options: Record<string, string> }): ReactNode {
  return (
    <Field {...field}>
      {(control) => (
        <select {...control} value={value} onChange={({ target }) => onChange(target.value)}>
          {Object.entries(options).map(([option, label]) => (
            <option key={option} value={option}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** Enter, picking a suggestion or leaving the field adds what was typed. A comma is part of a name. */
export function ListField({
  value,
  onChange,
  suggestions,
  ...field
}: Bound<string[]> & Suggesting): ReactNode {
  const [typed, setTyped] = useState('');
  function add(text: string): void {
    if (text.trim() !== '' && !value.includes(text.trim())) onChange([...value, text.trim()]);
    setTyped('');
  }
  return (
    <Field {...field}>
      {(control) => (
        <div className="chips">
          {value.map((item, at) => (
            <span key={at} className="badge">
              {item}
              {!control.disabled && (
                <Button
                  tone="quiet"
                  aria-label={`Remove ${item}`}
                  onClick={() => onChange(value.toSpliced(at, 1))}
                >
                  ✕
                </Button>
              )}
            </span>
          ))}
          <Input
            {...control}
            value={typed}
            placeholder={value.length > 0 ? undefined : control.disabled ? 'None' : 'Type, then press Enter'}
            suggestions={suggestions?.filter((name) => !value.includes(name))}
            onChange={({ target, nativeEvent }) => {
              const { inputType = 'insertReplacementText' } = nativeEvent as Partial<InputEvent>;
              const isPicked = inputType === 'insertReplacementText' && suggestions?.includes(target.value);
              (isPicked ? add : setTyped)(target.value);
            }}
            onBlur={() => add(typed)}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || event.nativeEvent.isComposing) return;
              event.preventDefault();
              add(typed);
            }}
          />
        </div>
      )}
    </Field>
  );
}

export function CodeField({
  label,
  hint,
  at,
  ...editor
}: Bound<string> & Suggesting & { isPlain?: boolean }): ReactNode {
  return (
    <Field {...{ label, hint, at }}>
      {(control) => (
        <Suspense fallback={<div className="editor" />}>
          <Editor
            {...editor}
            label={label}
            isReadOnly={control.disabled}
            isInvalid={control['aria-invalid']}
          />
        </Suspense>
      )}
    </Field>
  );
}

interface RepeatedProps<Item> {
  noun: string;
  items: readonly Item[];
  blank: Item;
  onChange: (items: Item[]) => void;
  children: (item: Item, change: (changes: Partial<Item>) => void, at: number) => ReactNode;
}

/** One group of fields per item, with buttons to add and remove items. */
export function Repeated<Item>({ noun, items, blank, onChange, children }: RepeatedProps<Item>): ReactNode {
  const { isReadOnly } = use(FormStatus);
  return (
    <>
      {items.map((item, at) => (
        <fieldset key={at} className="group">
          <legend>
            {noun} {at + 1}
          </legend>
          {!isReadOnly && (
            <Button
              tone="quiet"
              aria-label={`Remove ${noun} ${at + 1}`}
              onClick={() => onChange(items.toSpliced(at, 1))}
            >
              Remove
            </Button>
          )}
          {children(item, (changes) => onChange(items.with(at, { ...item, ...changes })), at)}
        </fieldset>
      ))}
      {!isReadOnly && (
        <Button className="add" onClick={() => onChange([...items, blank])}>
          Add {noun.toLowerCase()}
        </Button>
      )}
    </>
  );
}
