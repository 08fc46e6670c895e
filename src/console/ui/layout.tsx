import { type ComponentProps, type ReactNode, useEffect, useRef, useState } from 'react';
import type { Loading } from '../hooks.ts';

interface Titled {
  title: string;
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, about, actions, children }: Titled): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Searchwarden`;
    // As a page load would, this tells a screen reader where it is.
    heading.current?.focus();
  }, [title]);
  return (
    <>
      <header className="heading">
        <div>
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {about && <p className="muted">{about}</p>}
        </div>
        <div className="buttons">{actions}</div>
      </header>
      {children}
    </>
  );
}

export function Card({ title, about, actions, children }: Titled): ReactNode {
  return (
    <section className="card">
      <div className="heading">
        <div>
          <h2>{title}</h2>
          {about && <p className="muted">{about}</p>}
        </div>
        <div className="buttons">{actions}</div>
      </div>
      {children}
    </section>
  );
}

export type Tone = 'good' | 'warning' | 'error' | 'info';

export function Badge({ tone, children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone ?? ''}`}>{children}</span>;
}

export function Badges({ names }: { names: readonly string[] }): ReactNode {
  if (names.length === 0) return <span className="muted">None</span>;
  return (
    <span className="badges">
      {names.map((name, at) => (
        <Badge key={at}>{name}</Badge>
      ))}
    </span>
  );
}

/** A value with a line of small text under it. */
export function Captioned({ caption, children }: { caption: string; children: ReactNode }): ReactNode {
  return (
    <>
      {children}
      <small>{caption}</small>
    </>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'error' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

export function Failure({ error }: { error?: Error }): ReactNode {
  return error && <Notice tone="error">{error.message.replace(/^./, (first) => first.toUpperCase())}</Notice>;
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <p className="empty">{children}</p>;
}

export function Button(
  props: { tone?: 'primary' | 'danger' | 'quiet' } & ComponentProps<'button'>,
): ReactNode {
  const { tone, ...rest } = props;
  return <button type="button" className={tone} {...rest} />;
}

export function SubmitButton({ children }: { children: ReactNode }): ReactNode {
  return (
    <Button tone="primary" type="submit">
      {children}
    </Button>
  );
}

/** Shows a loading message, the error with a retry button, or the loaded value. */
export function Loaded<T>({
  from,
  children,
}: {
  from: Loading<T>;
  children: (value: T) => ReactNode;
}): ReactNode {
  const { value, error, isBusy, reload } = from;
  if (value !== undefined)
    return (
      <div className="stack" aria-busy={isBusy}>
        {children(value)}
      </div>
    );
  if (isBusy)
    return (
      <p className="empty loading" role="status">
        Loading…
      </p>
    );
  return (
    error && (
      <div className="failed">
        <Failure error={error} />
        <Button onClick={reload}>Try again</Button>
      </div>
    )
  );
}

export function Form({
  onSubmit,
  ...rest
}: {
  onSubmit: () => void;
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <form
      className="stack"
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    />
  );
}

export function CopyButton({ text, children }: { text: string; children: ReactNode }): ReactNode {
  const [outcome, setOutcome] = useState('');
  function copy(): void {
    // Unlike navigator.clipboard, this also works without TLS.
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    setOutcome(document.execCommand('copy') ? 'Copied' : 'The browser refused to copy');
    document.removeEventListener('copy', fill);
  }
  return (
    <Button aria-live="polite" onClick={copy} onBlur={() => setOutcome('')}>
      {outcome || children}
    </Button>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
