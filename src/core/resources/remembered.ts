import type { Collection } from './collection';

/** A shorter list is quicker filtered than looked up. */
const LONG = 200;
const QUERIES = 8;

const byList = new WeakMap<unknown[], { revision: object; found: Map<string, unknown> }>();

/** A table asks for page after page of one filter and order, so the last few of those are kept until the list changes. */
export function remembered<Found>(own: Collection, items: unknown[], query: string, find: () => Found): Found {
  const revision = items === own.seeded ? items : own.state.revisionOf(own.key);
  if (items.length < LONG || !revision) return find();
  if (byList.get(items)?.revision !== revision) byList.set(items, { revision, found: new Map() });
  const { found } = byList.get(items) as { found: Map<string, unknown> };
  if (!found.has(query)) found.set(query, find());
  if (found.size > QUERIES) found.delete(found.keys().next().value as string);
  return found.get(query) as Found;
}
