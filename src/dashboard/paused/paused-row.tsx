import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Session } from '../control/session';
import type { PausedRequest } from '../control/types';
import { Message } from '../requests/message';
import { formatTime, Method } from '../widgets/badges';
import { formatJson } from '../widgets/format-json';
import { Toggle } from '../widgets/toggle';

export function PausedRow({
  session,
  pause: { id, request, variants },
}: {
  session: Session;
  pause: PausedRequest;
}): VNode {
  const [isOpen, setOpen] = useState(false);
  const resume = (how: object): unknown => session.change('POST', `paused/${encodeURIComponent(id)}`, how);
  const sendReply = (event: SubmitEvent): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const text = String(form.get('body'));
    const type = formatJson(text) ? 'application/json' : 'text/plain';
    resume({ reply: { status: Number(form.get('status')), text, type } });
  };
  return (
    <li class="row" aria-label={`${request.method} ${request.url}`} data-overridden>
      <Method name={request.method} />
      <div class="name">
        <span class="path">{request.url}</span>
        <small>Waiting since {formatTime(request.time)}</small>
      </div>
      <div class="actions">
        <button type="button" class="primary" onClick={() => resume({})}>
          Resume
        </button>
        {variants.map((variant) => (
          <button key={variant} type="button" onClick={() => resume({ variant })}>
            As {variant}
          </button>
        ))}
        <button
          type="button"
          onClick={() => resume({ reply: { status: 500, json: { error: 'Forced from the dashboard' } } })}
        >
          As 500
        </button>
        <Toggle isOn={isOpen} onClick={() => setOpen(!isOpen)}>
          Write a reply
        </Toggle>
      </div>
      {isOpen && (
        <div class="composer">
          <Message
            title="Request"
            headers={request.headers}
            body={request.rawBody}
            encoding={request.encoding}
            truncated={request.truncated}
          />
          <form onSubmit={sendReply}>
            <label>
              Status <input name="status" type="number" min={200} max={599} defaultValue="200" required />
            </label>
            <textarea
              name="body"
              class="code"
              rows={6}
              aria-label="Body"
              placeholder="JSON or text"
              spellcheck={false}
            />
            <button type="submit" class="primary">
              Send this reply
            </button>
          </form>
        </div>
      )}
    </li>
  );
}
