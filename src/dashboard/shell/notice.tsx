import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Session } from '../control/session';
import { Icon } from '../widgets/icon';

const SHOWN_MS = 3000;

/** An error stays until it is dismissed. */
export function Notice({ session }: { session: Session }): VNode {
  const { notice } = session;
  useEffect(() => {
    if (!notice || notice.isError) return;
    const timer = setTimeout(() => session.tell(), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <div aria-live="polite">
      {notice && (
        <div class="notice" data-tone={notice.isError ? 'bad' : undefined}>
          {notice.text}
          <button type="button" class="quiet" aria-label="Dismiss" onClick={() => session.tell()}>
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
