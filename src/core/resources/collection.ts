import { UserError } from '../errors';
import { ownValue, show } from '../json';
import type { Seed, StateAccess } from '../scope/state';
import { valueAt } from './fields';
import { IdIndex } from './id-index';
import type { ResourceOptions } from './options';

const NO_ITEMS: unknown[] = [];
const idFields = new WeakMap<unknown[], string>();
const indexes = new WeakMap<unknown[], { idField: string; index: IdIndex }>();

/** One resource in one scope's state. */
export class Collection {
  readonly key: string;
  readonly options: ResourceOptions;
  /** The items in its file, which tell its fields and the kind of its ids also when the list is empty. */
  readonly seeded: unknown[];
  readonly idField: string;

  constructor(
    readonly state: StateAccess,
    { key = '', options = {}, content, offer }: Seed,
  ) {
    this.key = key;
    this.options = options;
    const seeded = this.listIn(offer ? offer() : content?.value);
    this.seeded = Array.isArray(seeded) ? seeded : NO_ITEMS;
    if (!idFields.has(this.seeded)) idFields.set(this.seeded, idFieldIn(this.seeded));
    this.idField = options.id ?? (idFields.get(this.seeded) as string);
  }

  /** For reading alone, as it may be the seed itself. Undefined for a resource that is one object. */
  get items(): unknown[] | undefined {
    const held = this.state.peek(this.key);
    const items = held === undefined ? this.seeded : this.listIn(held);
    if (Array.isArray(items)) return items;
    if (this.options.list === undefined) return undefined;
    throw new UserError(
      `"resource.list" says that ${this.key} has an array at "${this.options.list}", but that is ${show(items)}.`,
      500,
    );
  }

  /** The scope's own copy, to change. */
  get own(): unknown[] {
    return this.listIn(this.state.value[this.key]) as unknown[];
  }

  /** The last part of its path. */
  get name(): string {
    return this.key.slice(this.key.lastIndexOf('/') + 1);
  }

  idOf(item: unknown): unknown {
    return valueAt(item, this.idField);
  }

  indexOf(id: string): number {
    const { items } = this;
    return items ? this.indexFor(items).find(id, this.state.isLent && items !== this.seeded) : -1;
  }

  indexFor(items: unknown[]): IdIndex {
    const { idField } = this;
    if (indexes.get(items)?.idField !== idField)
      indexes.set(items, { idField, index: new IdIndex(items, (item) => valueAt(item, idField)) });
    return indexes.get(items)?.index as IdIndex;
  }

  hasField(name: string): boolean {
    return [this.items ?? [], this.seeded].some((items) => items.some((item) => valueAt(item, name) !== undefined));
  }

  private listIn(value: unknown): unknown {
    return this.options.list === undefined ? value : valueAt(value, this.options.list);
  }
}

/** Splices one item out of a list, or into it, or both, and keeps its index true. */
export function followList(items: unknown[], at: number, removed: number, added: unknown[]): void {
  const { index } = indexes.get(items) ?? {};
  if (index && removed === 0 && added.length === 1 && at === items.length) index.add(added[0], false);
  else if (index && removed === 1 && added.length === 0) index.remove(at);
  else {
    const [old] = items.splice(at, removed, ...added);
    if (removed !== added.length || index?.textAt(old) !== index?.textAt(added[0])) indexes.delete(items);
  }
}

/** MongoDB's name is taken where the items have no other. */
export function idFieldIn(items: unknown[]): string {
  const has = (name: string): boolean => items.slice(0, 100).some((item) => ownValue(item, name) !== undefined);
  return has('_id') && !has('id') ? '_id' : 'id';
}
