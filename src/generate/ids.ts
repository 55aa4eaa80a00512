import { type Field, kindOf, scrambled, singular, wordsOf } from './field';

const ID_WORD = /(?:^| )(?:id|sid|gid|uid|uuid|guid|identifier)$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const LOWER = 'abcdefghijklmnopqrstuvwxyz';

export function isIdName(name: string): boolean {
  return ID_WORD.test(singular(wordsOf(name)));
}

/** `authorId` is the id of an author, and `id` that of its owner. */
export function kindOfId({ name, owner }: Pick<Field, 'name' | 'owner'>): string {
  return kindOf(singular(wordsOf(name)).replace(ID_WORD, '')) || kindOf(owner);
}

export function uuidOf(field: Field): string {
  const hex = scrambled(`${kindOfId(field)} ${field.nth}`, 30);
  return hex.replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-a$4-');
}

/** The id that comes `steps` after this one, in the same form: `41`, `ORD-0007`, `cus_9s6XKzkN` or a UUID. */
export function idAfter<Id extends string | number | bigint>(id: Id, steps: number): Id {
  if (steps === 0) return id;
  if (typeof id !== 'string') return (typeof id === 'bigint' ? id + BigInt(steps) : (id as number) + steps) as Id;
  const seed = `${id} ${steps}`;
  if (UUID.test(id)) return (scrambled(seed, 8) + id.slice(8, 24) + scrambled(`${seed}.`, 12)) as Id;
  const [, before, digits] = /^(\D*|[\d.]+\.)(\d{1,100})$/.exec(id) ?? [];
  if (digits) return (before + String(BigInt(digits) + BigInt(steps)).padStart(digits.length, '0')) as Id;
  const [, start, tail = '', end] = /^([\s\S]*?)([a-z\d]{1,12})(=*)$/i.exec(id) ?? [];
  if (tail.length < 6 || !/\d|[a-z][A-Z]/.test(tail)) return `${id}-${steps + 1}` as Id;
  const letters = /^[\da-f]+$/i.test(tail) ? 'abcdef' : LOWER;
  const alphabet = `0123456789${/[a-z]/.test(tail) ? letters : ''}${/[A-Z]/.test(tail) ? letters.toUpperCase() : ''}`;
  return (start + scrambled(seed, tail.length, alphabet) + end) as Id;
}

/** The field that an id stands beside: `author` for `authorId`. Any other name is given back. */
export function linkedName(name: string): string {
  return name.replace(/(_id|Id|ID)$/, '');
}
