import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError, failureOf } from '../control/api';
import type { ViewProps } from '../control/session';
import type { Edit, RouteInfo, SourceFile, SourceFiles } from '../control/types';
import { Toggle } from '../widgets/toggle';
import { AddVariant } from './add-variant';
import { editOf, hasMistake, isJsonFile, isUnsaved } from './drafts';
import { FileSection, isInConflict } from './file-section';
import { MetaEditor } from './meta-editor';
import { ReplyNotes } from './reply-notes';
import { TextEditor } from './text-editor';
import { variantFiles } from './variant-files';
import { VariantLinks } from './variant-links';

const TITLES = { data: 'Data', meta: 'Meta', code: 'Code', rules: 'Rules' };
const ORDER = ['meta', 'data', 'code', 'rules'];

interface Props extends ViewProps {
  source: string;
  opened: SourceFiles;
  info: RouteInfo | undefined;
  reload(): Promise<void>;
}

export function FilesEditor({ session, snapshot, source, opened, info, reload }: Props): VNode {
  const { drafts } = session;
  const [isAdding, setAdding] = useState(false);
  const [isSaving, setSaving] = useState(false);
  const [refusal, setRefusal] = useState('');
  const root = useRef<HTMLDivElement>(null);
  const inheritedMeta = opened.files.find(({ role, inherited }) => role === 'meta' && inherited);
  const files = opened.files
    .filter((file) => file !== inheritedMeta)
    .sort((a, b) => ORDER.indexOf(a.role) - ORDER.indexOf(b.role));
  const unsaved = files.flatMap((file) => drafts.of(file) ?? []).filter(isUnsaved);
  // Our own save changes the file too.
  const obstacle =
    !isSaving && files.some((file) => isInConflict(drafts.of(file), file))
      ? 'Choose between your edit and the file.'
      : unsaved.some(hasMistake) && 'Mend the mistake to save.';
  const canSave = unsaved.length > 0 && !obstacle && !isSaving;

  const save = async (): Promise<void> => {
    if (!canSave) return;
    setSaving(true);
    setRefusal('');
    try {
      const edits = unsaved.map(editOf);
      const response = await session.api.send('PUT', 'files', JSON.stringify({ files: edits }));
      const saved: Edit[] = (await response.json()).files;
      await reload();
      for (const [at, draft] of unsaved.entries()) drafts.noteSaved(draft, { ...edits[at], ...saved[at] } as Edit);
      session.tell('Saved. The next request gets it.');
    } catch (error) {
      // Once the files are read again, a conflict shows beside its file.
      if (error instanceof ApiError && error.status === 409) await reload();
      setRefusal(failureOf(error));
    }
    setSaving(false);
  };
  useLayoutEffect(() => {
    const saveOnShortcut = (event: KeyboardEvent): void => {
      if (event.key !== 's' || !(event.ctrlKey || event.metaKey) || !root.current?.offsetParent) return;
      event.preventDefault();
      void save();
    };
    addEventListener('keydown', saveOnShortcut);
    return () => removeEventListener('keydown', saveOnShortcut);
  });
  useLayoutEffect(() => {
    if (unsaved.length === 0) setRefusal('');
  }, [unsaved.length]);

  const editorFor = (file: SourceFile): VNode =>
    file.role === 'meta' ? (
      <MetaEditor session={session} source={source} file={file} inherited={inheritedMeta} />
    ) : (
      <TextEditor
        label={`Data in ${file.file}`}
        text={drafts.textOf(file)}
        isJson={isJsonFile(file.file)}
        placeholder="No body"
        onInput={(text) => drafts.put({ source, base: drafts.of(file)?.base ?? file, text })}
      />
    );

  return (
    <div class="pane" ref={root}>
      <div class="scroll stack">
        {info?.kind === 'file' && (
          <div class="actions">
            <VariantLinks info={info} current={opened.variant} />
            <Toggle isOn={isAdding} onClick={() => setAdding(!isAdding)}>
              Add a variant
            </Toggle>
          </div>
        )}
        {isAdding && (
          <AddVariant
            session={session}
            filesFor={(suffix, when) => variantFiles(opened, drafts, suffix, when)}
            unsaved={unsaved}
            isOperation={!!info?.operation}
            onClose={() => setAdding(false)}
          >
            It starts as a copy of these files{unsaved.length > 0 && ', and your unsaved edits move to it'}.
          </AddVariant>
        )}
        <ReplyNotes session={session} snapshot={snapshot} opened={opened} />
        {files.map((file) => (
          <FileSection
            key={file.file}
            session={session}
            source={source}
            file={file}
            title={TITLES[file.role]}
            isSaving={isSaving}
          >
            {editorFor(file)}
          </FileSection>
        ))}
      </div>
      {(unsaved.length > 0 || files.some(({ locked }) => !locked)) && (
        <footer class="save-bar">
          <p class={refusal && !obstacle ? 'mistake grow' : 'muted grow'} role="status">
            {obstacle || refusal || (unsaved.length > 0 ? 'Not saved yet.' : 'No unsaved edits.')}
          </p>
          <button type="button" disabled={unsaved.length === 0} onClick={() => drafts.drop(unsaved)}>
            Discard
          </button>
          <button
            type="button"
            class="primary"
            aria-disabled={!canSave}
            aria-keyshortcuts="Control+S Meta+S"
            onClick={save}
          >
            Save
          </button>
        </footer>
      )}
    </div>
  );
}
