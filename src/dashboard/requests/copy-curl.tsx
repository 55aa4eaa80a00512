import type { VNode } from 'preact';
import type { Session } from '../control/session';
import type { LoggedRequest } from '../control/types';
import { curlLine } from './curl';

/** The clipboard API is missing on a page that came over plain HTTP from another machine. */
function copyByEvent(text: string): boolean {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  return isCopied;
}

export function CopyCurl({ session, request }: { session: Session; request: LoggedRequest }): VNode {
  const copy = async (): Promise<void> => {
    const line = curlLine(request, location.origin, session.scope);
    try {
      await navigator.clipboard.writeText(line);
    } catch {
      if (!copyByEvent(line)) return session.tell('The browser refused access to the clipboard.', true);
    }
    if (request.truncated) session.tell('Copied, but with only the part of the body that the journal kept.', true);
    else session.tell('Copied as curl.');
  };
  return (
    <button type="button" onClick={copy}>
      Copy as curl
    </button>
  );
}
