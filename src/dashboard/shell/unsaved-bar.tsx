import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { Session } from '../control/session';
import { linkToFiles } from './address';

/** Leads back to edits that are out of sight, and has the browser ask before it drops any. */
export function UnsavedBar({ session, openSource }: { session: Session; openSource?: string }): VNode | null {
  const { unsaved } = session.drafts;
  useLayoutEffect(() => {
    if (unsaved.length === 0) return;
    const ask = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', ask);
    return () => removeEventListener('beforeunload', ask);
  }, [unsaved.length]);
  const elsewhere = unsaved.filter(({ source }) => source !== openSource);
  if (elsewhere.length === 0) return null;
  return (
    <section class="override-bar unsaved-bar" aria-label="Unsaved edits">
      <b>Not saved</b>
      <div class="chips">
        {elsewhere.map(({ source, base }) => (
          <a key={base.file} href={linkToFiles(source)}>
            <code>{base.file}</code>
          </a>
        ))}
      </div>
    </section>
  );
}
