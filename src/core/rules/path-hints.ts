// For a path pattern that can be read in two ways, and did not match in the one that we take.

import { platform } from '../platform';
import { compilePath } from './path-pattern';
import type { RequestView } from './types';
import { canonicalPath } from './url-path';
import { patternOf } from './values';

const OTHER_READINGS: [written: RegExp, instead: string, why: string][] = [
  [/(?<!\*)\*(?!\*)/g, '**', '* stays within one segment'],
  [/\[(\w{2,})\]/g, ':$1', 'in a pattern, [ ] is one of these letters'],
  [/(?<=\w):(\w+)/g, ':"$1"', 'after a letter, a colon is text unless a digit stands in its place'],
];

/** What to write instead, if that would have matched. */
export function hintFor(pattern: unknown, request: RequestView): string {
  try {
    return findHint(pattern, request);
  } catch {
    // The other reading is no valid pattern, or a slow one.
    return '';
  }
}

function findHint(pattern: unknown, { path, host, protocol, url }: RequestView): string {
  const regExp = patternOf(pattern);
  if (regExp) {
    const fitsUrl = platform.searchWith(regExp, (searcher) => searcher.test(`${protocol}://${host}${url}`));
    return fitsUrl ? ' (it fits the whole URL: put it in "url")' : '';
  }
  for (const [written, instead, why] of typeof pattern === 'string' ? OTHER_READINGS : []) {
    const other = (pattern as string).replace(written, instead);
    if (other !== pattern && compilePath(other, true).match(canonicalPath(path))) return ` (${why}: write ${other})`;
  }
  return '';
}
