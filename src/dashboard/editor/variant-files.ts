import type { Edit, SourceFile, SourceFiles } from '../control/types';
import { type Drafts, isUnsaved } from './drafts';
import { withKey } from './json-text';
import { withLineEndsOf } from './line-ends';

/** The files of a new variant that replies as the one in the editor does, edits included. `suffix` is `@empty`. */
export function variantFiles(opened: SourceFiles, drafts: Drafts, suffix: string, when: object | undefined): Edit[] {
  const { files, variant = '' } = opened;
  const data = files.find(({ role }) => role === 'data');
  const meta = files.find(({ role, inherited }) => role === 'meta' && !inherited) as SourceFile;
  const isEdited = (file: SourceFile): boolean => {
    const draft = drafts.of(file);
    return !!draft && isUnsaved(draft);
  };
  // A variant takes from the plain files all that it lacks.
  const hasData = !!data && !data.locked && (isEdited(data) || (!!data.version && !data.inherited));
  let metaText = !meta.locked && (variant || isEdited(meta)) ? drafts.textOf(meta) : '';
  for (const key of ['title', 'when', ...(suffix.startsWith('~') ? ['resource'] : [])])
    metaText = withKey(metaText, [key], key === 'when' ? when : undefined);

  const [, stem = '', extension = ''] = /^(.*?)(\.[^./]+)?$/s.exec(hasData ? data.file : '') ?? [];
  const isContent = hasData && !/^\.json5?$/i.test(extension);
  const dataStem = hasData && renamed(stem, data.inherited ? '' : variant, suffix);
  const metaStem = dataStem ? dataStem + (isContent ? extension : '') : variantStem(opened, suffix);
  const created = (file: string, like: SourceFile, text: string): Edit => ({
    file,
    text: withLineEndsOf(like.text ?? '', text),
    version: null,
  });
  return [
    // Other types than JSON are a variant only with a meta.
    ...(metaText.trim() || isContent || !hasData ? [created(`${metaStem}.meta.json`, meta, metaText || '{}\n')] : []),
    ...(hasData ? [created(dataStem + extension, data, drafts.textOf(data))] : []),
  ];
}

/** `logo@down.png` for `logo.png`, and `users@down` for `users.json`. */
export function variantStem({ files, variant = '' }: SourceFiles, suffix: string): string {
  const data = files.find(({ role }) => role === 'data');
  const meta = files.find(({ role, inherited }) => role === 'meta' && !inherited) as SourceFile;
  const stem = meta.file.replace(/\.meta\.json5?$/i, '');
  const [extension = ''] = /\.(?!json5?$)[^./]+$/i.exec(data?.file ?? '') ?? [];
  return extension && stem.endsWith(extension)
    ? renamed(stem.slice(0, -extension.length), variant, suffix) + extension
    : renamed(stem, variant, suffix);
}

function renamed(name: string, own: string, suffix: string): string {
  return (own && name.normalize().endsWith(own) ? name.normalize().slice(0, -own.length) : name) + suffix;
}
