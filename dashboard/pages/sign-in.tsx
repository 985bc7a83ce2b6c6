import type { VNode } from 'preact';
import { ApiError } from '../api/client.ts';
import { Checkbox, Field, type FieldReader, Form } from '../ui/form.tsx';
import { Brand } from '../ui/icons.tsx';
import { Card, Notice, useTitle } from '../ui/layout.tsx';

interface Props {
  notice?: string;
  signIn(key: string, remember: boolean): Promise<void>;
}

export function SignIn({ notice, signIn }: Props): VNode {
  useTitle('Sign in');
  const submit = (typed: FieldReader): Promise<void> =>
    signIn(typed('key'), typed('remember') !== '').catch((error) => {
      const isRefused = error instanceof ApiError && error.status === 401;
      throw isRefused ? new ApiError(401, 'key is not a valid key. Check that you copied all of it', 'key') : error;
    });
  return (
    <main class="gate">
      <Brand />
      <Card>
        <div>
          <h1>Sign in</h1>
          <p class="lead">Follow every payment to your shop.</p>
        </div>
        {notice && <Notice tone="warn">{notice}</Notice>}
        <Form submit="Sign in" onSubmit={submit}>
          <Field
            name="key"
            label="API key"
            type="password"
            autocomplete="current-password"
            placeholder="tsk_…"
            required
          />
          <Checkbox name="remember" label="Stay signed in on this device" />
        </Form>
      </Card>
      <small>
        No key? Ask whoever runs this gateway. They sign in with the operator token to create accounts and keys.
      </small>
    </main>
  );
}
