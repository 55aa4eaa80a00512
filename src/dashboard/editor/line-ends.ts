// A text field turns every line end into \n, so a file's own are put back when it is saved.

import { diffArrays } from 'diff';

const LINE_END = /\r\n?|\n/g;
/** Past this many changed lines the file counts as rewritten, since comparing takes quadratic time. */
const MOST_CHANGED_LINES = 3000;

export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** A line that is still there keeps its end, an edited one that of the line it replaces, and a new one the usual. */
export function withLineEndsOf(original: string, edited: string): string {
  const ends = original.match(LINE_END) ?? [];
  const countOf = (kind: string): number => ends.filter((end) => end === kind).length;
  const [usual = '\n'] = ['\n', '\r\n', '\r'].sort((a, b) => countOf(b) - countOf(a));
  if (countOf(usual) === ends.length) return edited.replaceAll('\n', usual);

  const lines = edited.split('\n');
  const changes = diffArrays(original.split(LINE_END), lines, { maxEditLength: MOST_CHANGED_LINES }) ?? [];
  const kept: (string | undefined)[] = [];
  let [at, replaced] = [0, [] as string[]];
  for (const { added, removed, count } of changes) {
    const own = added ? replaced : ends.slice(at, at + count);
    if (!removed) for (let line = 0; line < count; line++) kept.push(own[line]);
    if (!added) at += count;
    replaced = removed ? own : [];
  }
  let before = '';
  const withEnd = (line: string, index: number): string => {
    const end = index === lines.length - 1 ? '' : (kept[index] ?? usual);
    // \r and then \n would read as one line end.
    before = before === '\r' && line === '' && end === '\n' ? '\r\n' : end;
    return line + before;
  };
  return lines.map(withEnd).join('');
}
