import { type ReactNode, useEffect, useId, useRef } from 'react';
import { useAction } from '../hooks.ts';
import { Button, Failure, Form, SubmitButton } from './layout.tsx';

interface DialogProps {
  title: string;
  isWide?: boolean;
  onClose: () => void;
  children: ReactNode;
}

interface ActionProps {
  /** The label of the button that starts `work`. */
  verb: string;
  work: () => Promise<unknown>;
  children: ReactNode;
}

/** The browser's own modal, which holds the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, isWide, onClose, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>('input:enabled, select:enabled')?.focus();
  }, []);
  return (
    <dialog ref={dialog} className={isWide ? 'wide' : ''} aria-labelledby={id} onClose={onClose}>
      <div className="stack">
        <div className="heading">
          <h2 id={id}>{title}</h2>
          <Button tone="quiet" aria-label="Close" onClick={() => dialog.current?.close()}>
            ✕
          </Button>
        </div>
        {children}
      </div>
    </dialog>
  );
}

/** Asks before something that cannot be undone. */
export function Confirm(props: DialogProps & ActionProps): ReactNode {
  const { verb, work, children, ...dialog } = props;
  const action = useAction();
  return (
    <Dialog {...dialog}>
      {children}
      <Failure error={action.error} />
      <div className="buttons end">
        <Button onClick={dialog.onClose}>Cancel</Button>
        <Button tone="danger" onClick={() => action.run(() => work().then(dialog.onClose))}>
          {verb}
        </Button>
      </div>
    </Dialog>
  );
}

/** Runs `work` on submit, and shows its error above the button. A read-only form has no button. */
export function DialogForm({
  verb,
  work,
  isReadOnly,
  children,
}: ActionProps & { isReadOnly?: boolean }): ReactNode {
  const action = useAction();
  return (
    <Form onSubmit={() => action.run(work)}>
      {children}
      <Failure error={action.error} />
      {!isReadOnly && (
        <div className="buttons end">
          <SubmitButton>{verb}</SubmitButton>
        </div>
      )}
    </Form>
  );
}
