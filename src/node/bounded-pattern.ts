import type { Searcher } from '../core/platform';
import { type Deadline, SlowPatternError, withinDeadline } from './deadline';

/** Linear time is still long over a very large text. */
const LINEAR: Deadline = { ms: 5000, sharedMs: 10_000 };
const REMEMBERED = 1000;

/** Patterns that have been seen to backtrack, in the engine that never does. */
const backtracking = new Map<string, Searcher>();

/**
 * Runs `search` with a pattern from the network. JavaScript's own engine goes first, being the quickest, and one that
 * it cannot finish goes to a linear-time engine. Only one with a lookaround or a backreference can be refused.
 */
export function searchWith<Result>(pattern: RegExp, search: (searcher: Searcher) => Result): Result {
  if (!/[*+?{(]/.test(pattern.source.replace(/\\./g, ''))) return search(pattern);
  const name = String(pattern);
  let linear = backtracking.get(name);
  try {
    if (!linear) return withinDeadline(name, () => search(pattern));
  } catch (error) {
    linear = error instanceof SlowPatternError ? linearOf(pattern) : undefined;
    if (!linear) throw error;
  }
  // An engine that is interrupted must not be used again.
  backtracking.delete(name);
  const result = withinDeadline(name, () => search(linear), LINEAR);
  if (backtracking.size >= REMEMBERED) backtracking.clear();
  backtracking.set(name, linear);
  return result;
}

function linearOf(pattern: RegExp): Searcher | undefined {
  const { RE2JS }: typeof import('re2js') = require('re2js');
  try {
    const compiled = RE2JS.compile(RE2JS.translateRegExp(new RegExp(pattern.source, pattern.flags)));
    return {
      test: (text) => compiled.test(text),
      exec(text) {
        const found = compiled.matcher(text);
        if (!found.find()) return null;
        const all = Array.from({ length: compiled.groupCount() + 1 }, (_, index) => found.group(index) ?? undefined);
        const named = Object.entries(compiled.namedGroups()).map(([name, index]) => [name, all[index as number]]);
        return Object.assign(all, { groups: Object.fromEntries(named) });
      },
    };
  } catch {
    return undefined;
  }
}
