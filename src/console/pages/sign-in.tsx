import type { ReactNode } from 'react';
import { post, SESSION } from '../api.ts';
import { useAction, useDraft } from '../hooks.ts';
import { TextField } from '../ui/fields.tsx';
import { Failure, Form, SubmitButton } from '../ui/layout.tsx';

export function SignIn({ onDone }: { onDone: () => void }): ReactNode {
  const { draft: credentials, bind } = useDraft({ username: '', password: '' });
  const action = useAction();
  return (
    <Form onSubmit={() => action.run(() => post(SESSION, credentials).then(onDone))}>
      <TextField
        label="Username"
        required
        autoFocus
        autoComplete="username"
        autoCapitalize="none"
        {...bind('username')}
      />
      <TextField
        label="Password"
        required
        type="password"
        autoComplete="current-password"
        {...bind('password')}
      />
      <Failure error={action.error} />
      <SubmitButton>Sign in</SubmitButton>
    </Form>
  );
}
