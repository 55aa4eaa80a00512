import { setOwn, tagOf } from '../json';
import { isCollection } from './size';

/** Notes what every container in a value holds. The function that it returns puts that back, into those very objects. */
export function checkpoint(root: object, contents: unknown[]): () => void {
  const own = Object.getOwnPropertyDescriptors(root);
  const before = new Map<object, unknown[]>();
  const open = [...contents];
  while (open.length > 0) {
    const container = open.pop();
    if (typeof container !== 'object' || container === null || container === root || before.has(container)) continue;
    const isList = Array.isArray(container) || tagOf(container) === 'Set';
    if (!isList && !/^(Map|Object)$/.test(tagOf(container))) continue;
    const items = isList
      ? [...(container as unknown[])]
      : (isCollection(container) ? [...container] : Object.entries(container)).flat();
    before.set(container, items);
    for (const item of items) if (typeof item === 'object') open.push(item);
  }
  return () => {
    for (const key of Object.keys(root)) Reflect.deleteProperty(root, key);
    Object.defineProperties(root, own);
    for (const [container, items] of before) if (!Object.isFrozen(container)) refill(container, items);
  };
}

/** For a Map or an object, `items` holds each key and then its value. */
function refill(container: object, items: unknown[]): void {
  if (Array.isArray(container)) container.length = 0;
  else if (isCollection(container)) container.clear();
  else for (const key of Object.keys(container)) Reflect.deleteProperty(container, key);
  for (let at = 0; at < items.length; at++) {
    if (Array.isArray(container)) container.push(items[at]);
    else if (!isCollection(container)) setOwn(container, items[at] as string, items[++at]);
    else if ('add' in container) container.add(items[at]);
    else container.set(items[at], items[++at]);
  }
}
