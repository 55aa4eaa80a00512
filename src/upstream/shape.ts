import { isPlainObject, pointerStep } from '../core/json';

export interface ShapeChange {
  /** A JSON pointer, in which `*` is any item of a list. */
  pointer: string;
  kind: 'added' | 'removed' | 'type';
  /** In the mock, and at the backend. */
  was?: string;
  now?: string;
}

/**
 * How the backend's JSON differs in shape from the mock's. The items of a list are taken together, so a field that
 * only some of them have still counts as there. A null, or an empty list, says nothing of what it stands for.
 */
export function compareShapes(mocked: unknown[], live: unknown[], pointer = ''): ShapeChange[] {
  const [was, now] = [typesOf(mocked), typesOf(live)];
  if (was.length === 0 || now.length === 0) return [];
  if (now.some((type) => !was.includes(type)))
    return [{ pointer, kind: 'type', was: was.join(' or '), now: now.join(' or ') }];
  const itemsOf = (values: unknown[]): unknown[] => values.filter(Array.isArray).flat();
  const inItems = compareShapes(itemsOf(mocked), itemsOf(live), `${pointer}/*`);
  if (!now.includes('object')) return inItems;
  const [before, after] = [fieldsOf(mocked), fieldsOf(live)];
  const inFields = [...new Set([...before.keys(), ...after.keys()])].flatMap((key): ShapeChange[] => {
    const at = pointer + pointerStep(key);
    const [old, fresh] = [before.get(key), after.get(key)];
    if (old && fresh) return compareShapes(old, fresh, at);
    return [
      old
        ? { pointer: at, kind: 'removed', was: typesOf(old)[0] ?? 'null' }
        : { pointer: at, kind: 'added', now: typesOf(fresh ?? [])[0] ?? 'null' },
    ];
  });
  return [...inItems, ...inFields];
}

function typesOf(values: unknown[]): string[] {
  const typeOf = (value: unknown): string =>
    Array.isArray(value) ? 'array' : typeof value === 'bigint' ? 'number' : typeof value;
  return [...new Set(values.filter((value) => value !== null).map(typeOf))].sort();
}

function fieldsOf(values: unknown[]): Map<string, unknown[]> {
  const fields = new Map<string, unknown[]>();
  for (const [key, value] of values.filter(isPlainObject).flatMap((object) => Object.entries(object))) {
    const list = fields.get(key) ?? [];
    fields.set(key, list);
    list.push(value);
  }
  return fields;
}
