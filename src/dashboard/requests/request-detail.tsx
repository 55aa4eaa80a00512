import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Session } from '../control/session';
import type { BriefRequest } from '../control/types';
import { formatDuration, formatTime, Method, Status } from '../widgets/badges';
import { Icon } from '../widgets/icon';
import { CopyCurl } from './copy-curl';
import { Explanation } from './explanation';
import { Message } from './message';
import { useRequest } from './use-request';

export function RequestDetail({
  session,
  brief,
  onClose,
}: {
  session: Session;
  brief: BriefRequest;
  onClose(): void;
}): VNode {
  const { request, failure } = useRequest(session, brief);
  const closer = useRef<HTMLButtonElement>(null);
  // In a narrow window this pane takes the place of the list, which had the focus.
  useLayoutEffect(() => {
    if (!document.getElementById('request-list')?.offsetParent && document.activeElement?.tagName !== 'INPUT')
      closer.current?.focus();
  }, []);
  useLayoutEffect(() => {
    const closeOnEscape = (event: KeyboardEvent): unknown =>
      event.key === 'Escape' && closer.current?.offsetParent && onClose();
    addEventListener('keydown', closeOnEscape);
    return () => removeEventListener('keydown', closeOnEscape);
  }, [onClose]);

  const reply = request?.reply;
  const isSocket = /^websocket$/i.test(String(request?.headers.upgrade));
  return (
    <section class="pane detail" aria-label="Request details">
      <header class="toolbar">
        <Method name={brief.method} />
        <h2 class="path">{brief.url}</h2>
        <button ref={closer} type="button" class="quiet" aria-label="Close details" onClick={onClose}>
          <Icon name="close" />
        </button>
      </header>
      <div class="scroll stack">
        <div class="facts">
          <Status code={brief.status} />
          <span>{brief.duration === null ? 'Still open' : formatDuration(brief.duration)}</span>
          <span>{formatTime(brief.time)}</span>
          <span>{brief.host}</span>
        </div>
        {!request && failure && (
          <p class="callout" data-tone="warn">
            {failure}
          </p>
        )}
        {request && <Explanation session={session} request={request} />}
        {reply && <Message title="Reply" {...reply} />}
        {request && (
          <Message
            title={request.method === 'WS' ? 'Message' : 'Request'}
            headers={request.headers}
            body={request.rawBody}
            encoding={request.encoding}
            truncated={request.truncated}
          >
            {!isSocket && <CopyCurl session={session} request={request} />}
          </Message>
        )}
      </div>
    </section>
  );
}
