// Edits that are not saved yet. They outlive the editor, so that looking elsewhere loses nothing.

import type { Edit, SourceFile } from '../control/types';
import { mistakeIn } from './json-text';
import { withLineEndsOf, withPlainLineEnds } from './line-ends';
import type { FieldMistakes, MetaFields } from './meta-fields';

export interface Draft {
  /** Where it was made. */
  source: string;
  /** The file as it was when the edit began. */
  base: SourceFile;
  /** With \n for line ends. */
  text: string;
  /** The fields are written into `start` afresh each time, so that emptying one for a moment moves no key. */
  form?: { start: string; fields: MetaFields; mistakes: FieldMistakes };
}

export class Drafts {
  private readonly byFile = new Map<string, Draft>();

  constructor(private readonly onChange: () => void) {}

  get unsaved(): Draft[] {
    return [...this.byFile.values()].filter(isUnsaved);
  }

  /** One that changes nothing counts only while the file is the same. */
  of({ file, version }: SourceFile): Draft | undefined {
    const draft = this.byFile.get(file);
    return draft && (isUnsaved(draft) || draft.base.version === version) ? draft : undefined;
  }

  textOf(file: SourceFile): string {
    return this.of(file)?.text ?? withPlainLineEnds(file.text ?? '');
  }

  put(draft: Draft): void {
    this.byFile.set(draft.base.file, draft);
    this.onChange();
  }

  drop(drafts: Draft[]): void {
    for (const { base } of drafts) this.byFile.delete(base.file);
    this.onChange();
  }

  /** What was typed while the save was on its way stays, as an edit of the saved file. */
  noteSaved(sent: Draft, saved: Edit): void {
    const now = this.byFile.get(saved.file);
    if (now && now !== sent) this.put({ ...now, base: { ...now.base, ...saved } });
    else this.drop([sent]);
  }
}

export function isUnsaved({ base, text, form }: Draft): boolean {
  return text !== withPlainLineEnds(base.text ?? '') || Object.keys(form?.mistakes ?? {}).length > 0;
}

export function isJsonFile(file: string): boolean {
  return /\.json5?$/i.test(file);
}

/** Remembered, since the page is drawn again for each request that comes in. */
const verdicts = new WeakMap<Draft, boolean>();

export function hasMistake(draft: Draft): boolean {
  const { base, text, form } = draft;
  if (!verdicts.has(draft)) verdicts.set(draft, isJsonFile(base.file) && !!mistakeIn(text));
  return Object.keys(form?.mistakes ?? {}).length > 0 || verdicts.get(draft) === true;
}

export function editOf({ base, text }: Draft): Edit {
  return { file: base.file, version: base.version, text: withLineEndsOf(base.text ?? '', text) };
}
