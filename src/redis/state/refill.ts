import { isPlainObject, ownValue, setOwn } from '../../core/json';
import { encodeValue } from './value-codec';

/** Code may hold on to a list or an object, and to the items in it, so those stay the same ones where they can. */
export function refilled(old: unknown, fresh: unknown, key: string): unknown {
  if (Array.isArray(old) && Array.isArray(fresh)) return refilledList(old, fresh, key);
  if (!isPlainObject(old) || !isPlainObject(fresh)) return fresh;
  for (const name of Object.keys(old)) if (!Object.hasOwn(fresh, name)) delete old[name];
  for (const name of Object.keys(fresh)) setOwn(old, name, refilled(ownValue(old, name), fresh[name], key));
  return old;
}

/** An item is known by its id, or else by its contents. */
function refilledList(old: unknown[], fresh: unknown[], key: string): unknown[] {
  const nameOf = (item: unknown): string => {
    const id = ownValue(item, 'id') ?? ownValue(item, '_id');
    return id === undefined ? encodeValue(item, key) : `#${encodeValue(id, key)}`;
  };
  const known = new Map(old.map((item) => [nameOf(item), item]));
  old.length = 0;
  for (const item of fresh) {
    const name = nameOf(item);
    old.push(refilled(known.get(name), item, key));
    known.delete(name);
  }
  return old;
}
