import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ViewProps } from '../control/session';
import { FilesEditor } from '../editor/files-editor';
import { useFiles } from '../editor/use-files';
import { TryRoute } from '../try/try-route';
import { Method } from '../widgets/badges';
import { Code } from '../widgets/code';
import { Icon } from '../widgets/icon';
import { hasFiles } from '../widgets/source-link';
import { Toggle } from '../widgets/toggle';
import { hasSource, routeName } from './overrides';

/** The files behind a source, and a form that tries its route. */
export function RouteDetail({
  session,
  snapshot,
  source,
  onClose,
}: ViewProps & { source: string; onClose(): void }): VNode {
  const { opened, failure, reload } = useFiles(session, source);
  const info = snapshot.routes.find((each) =>
    opened?.route
      ? each.kind === 'file' && routeName(each) === opened.route
      : each.kind !== 'alias' && hasSource(each, source),
  );
  const [choice, setChoice] = useState<'Files' | 'Try'>('Files');
  const canTry = !!info && info.method !== 'WS';
  const part = canTry && !hasFiles(session, source) ? 'Try' : canTry ? choice : 'Files';
  const orphans = failure ? session.drafts.unsaved.filter((draft) => draft.source === source) : [];
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    heading.current?.focus();
    document.querySelector('.row[data-open="true"]')?.scrollIntoView({ block: 'nearest' });
    // A link to these very files changes no address.
    const showFiles = ({ target }: MouseEvent): unknown =>
      (target as Element).closest('a')?.hash === location.hash && setChoice('Files');
    addEventListener('click', showFiles);
    return () => removeEventListener('click', showFiles);
  }, []);
  useLayoutEffect(() => {
    const closeOnEscape = (event: KeyboardEvent): unknown => event.key === 'Escape' && onClose();
    addEventListener('keydown', closeOnEscape);
    return () => removeEventListener('keydown', closeOnEscape);
  }, [onClose]);

  return (
    <section class="pane detail" aria-label="Route details">
      <header class="toolbar">
        {info && <Method name={info.method} />}
        <h2 ref={heading} class="path" tabIndex={-1}>
          {info ? routeName(info).slice(info.method.length + 1) : source}
        </h2>
        {canTry && hasFiles(session, source) && (
          <fieldset class="segments" aria-label="Part">
            {(['Files', 'Try'] as const).map((name) => (
              <Toggle key={name} isOn={part === name} onClick={() => setChoice(name)}>
                {name}
              </Toggle>
            ))}
          </fieldset>
        )}
        <button type="button" class="quiet" aria-label="Close details" onClick={onClose}>
          <Icon name="close" />
        </button>
      </header>
      <div class="view" hidden={part !== 'Files'}>
        {opened && <FilesEditor {...{ session, snapshot, source, opened, info, reload }} />}
        {failure && (
          <div class="scroll stack">
            <p class="callout" data-tone="warn" role="alert">
              {failure}
            </p>
            {orphans.map((draft) => (
              <section key={draft.base.file} class="file" aria-label="Unsaved edit">
                <p>
                  Your unsaved edit of <code>{draft.base.file}</code> is kept here.{' '}
                  <button type="button" class="link" onClick={() => session.drafts.drop([draft])}>
                    Discard
                  </button>
                </p>
                <Code text={draft.text} isVerbatim />
              </section>
            ))}
          </div>
        )}
      </div>
      {canTry && (
        <div class="view" hidden={part !== 'Try'}>
          <TryRoute session={session} info={info} source={source} />
        </div>
      )}
    </section>
  );
}
