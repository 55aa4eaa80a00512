import { isPlainObject, isRegExp, withSortedKeys } from '../json';

const functionIds = new WeakMap<object, number>();
let lastId = 0;

/** The same for equal conditions, so that what a scope has counted for one outlives a reload. */
export function keyOfWhen(when: object): string {
  return JSON.stringify(when, (_name, value) => {
    if (isRegExp(value) || typeof value === 'bigint') return `\0${value}`;
    if (typeof value !== 'function') return isPlainObject(value) ? withSortedKeys(value) : value;
    if (!functionIds.has(value)) functionIds.set(value, ++lastId);
    return `\0${functionIds.get(value)}`;
  });
}
