import type { ComponentChildren, VNode } from 'preact';
import type { Session } from '../control/session';
import type { SourceFile } from '../control/types';
import { Code } from '../widgets/code';
import { type Draft, isUnsaved } from './drafts';

export interface FileProps {
  session: Session;
  source: string;
  file: SourceFile;
}

/** The file is no longer the one that the edit began with. */
export function isInConflict(draft: Draft | undefined, file: SourceFile): draft is Draft {
  return !!draft && isUnsaved(draft) && draft.base.version !== file.version;
}

function Conflict({ session: { drafts }, file, draft }: FileProps & { draft: Draft }): VNode {
  return (
    <div class="callout" data-tone="warn" role="alert">
      <p>
        <strong>This file has {file.version ? 'changed' : 'been removed'} since you began.</strong> Your edit is below,
        and is not saved.
      </p>
      {file.version && (
        <details>
          <summary>The file as it is now</summary>
          <Code text={file.text ?? ''} isVerbatim />
        </details>
      )}
      <div class="actions">
        <button type="button" onClick={() => drafts.put({ ...draft, base: file })}>
          Keep my edit
        </button>
        <button type="button" onClick={() => drafts.drop([draft])}>
          Take the file
        </button>
      </div>
    </div>
  );
}

/** One file. `children` edit it, where that is allowed. */
export function FileSection(
  props: FileProps & { title: string; isSaving: boolean; children?: ComponentChildren },
): VNode {
  const { session, file, title, isSaving, children } = props;
  const draft = session.drafts.of(file);
  const isEdited = !!draft && isUnsaved(draft);
  return (
    <section class="file" aria-label={title}>
      <header>
        <h3>{title}</h3>
        <code class="muted">{file.file}</code>
        {file.inherited && <span class="tag">shared with the plain reply</span>}
        {!file.version && !file.locked && <span class="tag">no file yet</span>}
        {isEdited && (
          <span class="tag" data-tone="warn">
            unsaved
          </span>
        )}
      </header>
      {file.locked ? (
        <>
          <p class="muted">{file.locked} Change it outside the dashboard.</p>
          {file.text && <Code text={file.text} isVerbatim />}
          {isEdited && <Code text={draft.text} isVerbatim />}
        </>
      ) : (
        <>
          {!isSaving && isInConflict(draft, file) && <Conflict {...props} draft={draft} />}
          {children}
        </>
      )}
    </section>
  );
}
