import { UserError } from '../../core/errors';
import { type JsonObject, ownValue, show } from '../../core/json';
import { Collection } from '../../core/resources/collection';
import { nextItemId } from '../../core/resources/ids';
import { encodeText } from '../../core/rules/url-path';
import type { Seed, StateAccess } from '../../core/scope/state';
import { withOwnLink } from '../../generate/agreement';
import { idAfter } from '../../generate/ids';
import type { Contract } from '../contract';
import { TEMPLATE_PARAM } from '../contract';
import { fit } from '../data/fit';
import { ROWS } from '../data/generated';
import { valueIn } from '../data/nested';
import { type Named, withParents } from '../data/path-ids';
import type { SpecCollection } from './find';
import { freeId, seedRows, seedsOf } from './seeds';

const REMEMBERED_LISTS = 200;
const nestedSeeds = new WeakMap<SpecCollection, Map<string, JsonObject[]>>();
/** What has been made in a list, so that the id of a deleted row is not given out again. */
const madeIn = new WeakMap<unknown[], JsonObject>();

interface Tally {
  count: number;
  last?: unknown;
}

/** One list of a spec's collection, in one scope's state: `/pets`, or the `/users/{id}/posts` of one user. */
export class Rows {
  readonly stored: Collection;
  readonly parent: { rows: Rows; row: JsonObject } | undefined;
  private readonly seed: Seed;
  private readonly spec: SpecCollection;
  private readonly parents: Named[];

  /** `parents` are the params of the list's path. `self` is the ids that stand for whoever is asking. */
  constructor(
    private readonly contract: Contract,
    private readonly asked: SpecCollection,
    private readonly state: StateAccess,
    parents: Named[],
    private readonly self: string[] = [],
  ) {
    const last = parents.at(-1);
    const above = asked.parent && new Rows(contract, asked.parent, state, parents.slice(0, -1), self);
    this.parent = above && { rows: above, row: above.find(last?.value as string) };
    this.parents =
      above && last ? [...above.parents, { ...last, value: String(above.idOf(this.parent?.row)) }] : parents;
    this.spec = asked.partOf?.collection ?? asked;
    const values = this.parents.map(({ value }) => encodeText(value));
    const key = this.spec.template.replace(TEMPLATE_PARAM, () => values.shift() as string);
    this.seed = seedsOf(contract).find((seed) => seed.key === this.spec.template) ?? {
      key,
      content: undefined,
      options: { id: this.spec.idField },
      offer: () => this.seeded(key),
    };
    this.stored = new Collection(state, this.seed);
  }

  /** For reading alone. */
  get all(): unknown[] {
    const { items } = this.stored;
    if (!items)
      throw new UserError(`state[${show(this.stored.key)}] must be a list, as the spec has a collection there.`, 500);
    return this.asked.partOf ? items.filter((row) => this.isOurs(row)) : items;
  }

  idOf(row: unknown): unknown {
    return ownValue(row, this.stored.idField);
  }

  lookUp(id: string): JsonObject | undefined {
    const row =
      this.stored.items?.[this.stored.indexOf(id.normalize())] ?? (this.self.includes(id) ? this.all[0] : undefined);
    return row !== undefined && this.isOurs(row) ? (row as JsonObject) : undefined;
  }

  find(id: string): JsonObject {
    const row = this.lookUp(id);
    if (row) return row;
    const some = this.all.slice(0, 3).map((each) => show(this.idOf(each)));
    const hint =
      some.length > 0 ? `It has ${some.join(', ')}${this.all.length > 3 ? ' and more' : ''}.` : 'It is empty.';
    throw new UserError(`${this.stored.key} has no item with ${this.stored.idField} ${show(id)}. ${hint}`, 404);
  }

  /** Adds all or none. `make` is told which of its kind a row is. */
  add(makers: ((nth: number) => JsonObject)[]): JsonObject[] {
    const { contract, spec, stored } = this;
    const list = this.own();
    // The lists of different parents count on together.
    const counter = this.parent && !this.asked.partOf ? this.parent.rows : this;
    const tallies = counter.tallies();
    tallies[spec.template] ??= { count: counter === this ? 0 : ROWS * ROWS };
    const made = tallies[spec.template] as Tally;
    // Logic may have added rows.
    if (counter === this) made.count = Math.max(made.count, list.length);
    const taken = new Set<string>();
    const isTaken = (id: string): boolean => taken.has(id) || stored.indexOf(id.normalize()) >= 0;
    let isCountedOn = false;
    const rows = makers.map((make) => {
      const row = withParents(contract, spec.schemas, make(made.count++), this.parents) as JsonObject;
      if (!spec.idField) return row;
      // Typed clients send 0 for an id that they do not have yet.
      const given =
        (row[spec.idField] && fit(contract, spec.fields.get(spec.idField) ?? [], row[spec.idField])) || undefined;
      if (given !== undefined && isTaken(String(given)))
        throw new UserError(`${stored.key} already has an item with ${spec.idField} ${show(given)}.`, 409);
      isCountedOn = given === undefined;
      if (isCountedOn) made.last = this.newId(list, made, isTaken);
      taken.add(String(given ?? made.last));
      return withOwnLink({ ...row, [spec.idField]: given ?? made.last }, given ?? made.last);
    });
    this.state.update(rows, undefined, () => {
      for (const row of rows) stored.indexFor(list).add(row, isCountedOn);
    });
    return rows;
  }

  replace(old: JsonObject, row: JsonObject): JsonObject {
    const at = this.stored.indexOf(String(this.idOf(old)).normalize());
    const list = this.own();
    const kept = {
      ...(withParents(this.contract, this.spec.schemas, row, this.parents) as JsonObject),
      [this.stored.idField]: this.idOf(old),
    };
    this.state.update(kept, old, () => list.splice(at, 1, kept));
    return kept;
  }

  /** The lists that lie under it go too, as no path leads to them any more. */
  remove(row: JsonObject): void {
    const { stored, state } = this;
    const id = String(this.idOf(row));
    const at = stored.indexOf(id.normalize());
    const list = this.own();
    const below = Object.keys(state.value).filter((key) => key.startsWith(`${stored.key}/${encodeText(id)}/`));
    state.update(undefined, [row, ...below.map((key) => state.peek(key))], () => {
      stored.indexFor(list).remove(at);
      for (const key of below) delete state.value[key];
    });
  }

  private newId(list: unknown[], made: Tally, isTaken: (id: string) => boolean): unknown {
    const { contract, spec, stored, state } = this;
    const seeded = (stored.seeded.length > 0 ? stored.seeded : seedRows(contract, spec, 0)).map((row) =>
      this.idOf(row),
    );
    const model = this.idOf(list[0]) ?? seeded[0];
    const isCounted = typeof model !== 'string' || /^\D*\d+$/.test(model);
    const floor =
      this.parent && !this.asked.partOf && seeded[0] !== undefined
        ? [idAfter(this.idOf(seedRows(contract, spec, 0)[0]) as string, ROWS * ROWS - 1)]
        : [];
    const known = (): unknown[] => [...stored.indexFor(list).highest(state.isLent), ...seeded, ...floor, made.last];
    const id = freeId(
      contract,
      spec,
      [isCounted ? nextItemId(known(), model) : undefined, model],
      made.count - 1,
      isTaken,
    );
    if (id === undefined)
      throw new UserError(`${stored.key} has used every ${spec.idField} that its schema allows.`, 409);
    return id;
  }

  private isOurs(row: unknown): boolean {
    const { partOf } = this.asked;
    return !partOf || String(valueIn(row, partOf.link)) === this.parents.at(-1)?.value;
  }

  /** By the template of each list that counts in this one. */
  private tallies(): JsonObject {
    const list = this.own();
    const tallies = this.state.notesOn?.(this.stored.key) ?? madeIn.get(list) ?? {};
    madeIn.set(list, tallies);
    return tallies;
  }

  private own(): unknown[] {
    this.state.sowOne(this.seed);
    this.state.copyNow(this.stored.key);
    return this.stored.own;
  }

  /** A parent that was posted has no rows yet. */
  private seeded(key: string): JsonObject[] {
    const { contract, spec, parent } = this;
    const batch = parent
      ? parent.rows.stored.seeded.findIndex((row) => String(parent.rows.idOf(row)) === this.parents.at(-1)?.value)
      : 0;
    if (batch < 0) return NONE;
    const lists = nestedSeeds.get(spec) ?? new Map<string, JsonObject[]>();
    nestedSeeds.set(spec, lists);
    if (lists.size > REMEMBERED_LISTS) lists.clear();
    if (!lists.has(key))
      lists.set(
        key,
        seedRows(contract, spec, batch).map(
          (row) => withParents(contract, spec.schemas, row, this.parents) as JsonObject,
        ),
      );
    return lists.get(key) as JsonObject[];
  }
}

const NONE: JsonObject[] = [];
