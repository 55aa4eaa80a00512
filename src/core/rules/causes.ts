import { addTo } from '../groups';
import { ownValue } from '../json';
import type { Cause, Matcher } from './matcher';
import type { RequestView } from './types';
import { canonicalPath } from './url-path';
import { FEW, WhenIndex } from './when-index';

/** The requests that some conditions wait for, ready to be told from all others. */
export class Causes {
  private readonly byPath = new Map<string | undefined, WhenIndex<Cause>>();

  constructor(matchers: Iterable<Matcher | undefined>) {
    const byKey = new Map<string, Cause>();
    for (const matcher of matchers) {
      const cause = matcher?.cause;
      if (cause) byKey.set(cause.key, cause);
    }
    const lists = new Map<string | undefined, Cause[]>();
    for (const cause of byKey.values()) {
      const path = ownValue(cause.matcher.when.path, '$literal') as string | undefined;
      const name = path && canonicalPath(path);
      addTo(lists, name, cause);
    }
    for (const [name, list] of lists)
      this.byPath.set(
        name,
        new WhenIndex(list, ({ matcher }) => matcher.when, name !== undefined && list.length > FEW),
      );
  }

  get isEmpty(): boolean {
    return this.byPath.size === 0;
  }

  /** The body is read only if one of them may depend on it. */
  async metBy(request: RequestView, readBody: () => unknown): Promise<Cause[]> {
    const met: Cause[] = [];
    for (const name of [canonicalPath(request.path), undefined]) {
      const index = this.byPath.get(name);
      if (index?.needsBody) await readBody();
      const open = index?.candidates(request).filter(({ matcher }) => matcher.matchesHead(request)) ?? [];
      if (open.some(({ matcher }) => matcher.needsBody)) await readBody();
      met.push(...open.filter(({ matcher }) => matcher.matchesBody(request)));
    }
    return met;
  }
}
