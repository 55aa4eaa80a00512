import type { VNode } from 'preact';
import type { Session } from '../control/session';
import { Empty } from '../widgets/empty';

export function TokenForm({ session }: { session: Session }): VNode {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    session.unlock(String(new FormData(event.currentTarget as HTMLFormElement).get('token')).trim());
  };
  return (
    <Empty icon="lock" title="Enter the control token">
      <p>
        It is the server's <code>controlToken</code>, and is kept until you close this tab.
      </p>
      <form class="actions" onSubmit={submit}>
        <input
          name="token"
          type="password"
          aria-label="Control token"
          autocomplete="off"
          pattern="[ -~]+"
          title="ASCII characters"
          required
        />
        <button type="submit" class="primary">
          Unlock
        </button>
      </form>
      {session.token && (
        <p class="callout" data-tone="bad" role="alert">
          That token was refused. {session.refusal}
        </p>
      )}
    </Empty>
  );
}
