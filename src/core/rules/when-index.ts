import { askedBy } from '../graphql/asked';
import { addTo } from '../groups';
import type { JsonObject } from '../json';
import { isPlainObject, ownValue } from '../json';
import { bodyFor } from './matcher';
import type { RequestView, When } from './types';
import { operatorOf } from './values';

/** So many conditions are not worth reading a body for that none of them may need. */
export const FEW = 8;

type Leaf = { place: string[]; value: string };

/** Finds, among many conditions, the few that a request may meet. Each is filed under the rarest value that it demands. */
export class WhenIndex<Item> {
  /** `candidates` is complete only once the body has been read. */
  readonly needsBody: boolean;
  private readonly loose: number[] = [];
  private readonly places = new Map<string, { place: string[]; byValue: Map<string, number[]> }>();

  constructor(
    private readonly items: Item[],
    whenOf: (item: Item) => When | undefined,
    /** False to file nothing under a value of the body. */
    usesBody = true,
  ) {
    const nameOf = ({ place, value }: Leaf): string => JSON.stringify([place, value]);
    const leaves = items.map((item) => leavesOf(whenOf(item) ?? {}, usesBody));
    const counts = new Map<string, number>();
    for (const name of leaves.flat().map(nameOf)) counts.set(name, (counts.get(name) ?? 0) + 1);
    const countOf = (leaf: Leaf): number => counts.get(nameOf(leaf)) as number;
    for (const [at, own] of leaves.entries()) {
      if (own.length === 0) this.loose.push(at);
      else
        this.file(
          own.reduce((rarest, leaf) => (countOf(leaf) < countOf(rarest) ? leaf : rarest)),
          at,
        );
    }
    this.needsBody = [...this.places.values()].some(({ place }) =>
      /^(body|text|hash|variables)$/.test(place[0] as string),
    );
  }

  /** In their given order. */
  candidates(request: RequestView): Item[] {
    const found = new Set(this.loose);
    for (const { place, byValue } of this.places.values())
      for (const value of [valueAt(request, place)].flat())
        if (typeof value !== 'object') for (const at of byValue.get(String(value)) ?? []) found.add(at);
    return [...found].sort((a, b) => a - b).map((at) => this.items[at] as Item);
  }

  private file({ place, value }: Leaf, at: number): void {
    const name = JSON.stringify(place);
    const { byValue } = this.places.get(name) ?? { byValue: new Map<string, number[]>() };
    this.places.set(name, { place, byValue });
    addTo(byValue, value, at);
  }
}

function leavesOf({ query = {}, headers = {}, body, variables }: When, usesBody: boolean): Leaf[] {
  const leaves: Leaf[] = [];
  const gather = (value: unknown, place: string[]): void => {
    if (['string', 'number', 'boolean', 'bigint'].includes(typeof value)) leaves.push({ place, value: String(value) });
    else if (Array.isArray(value) || (isPlainObject(value) && !operatorOf(value)))
      for (const [key, item] of Object.entries(value)) gather(item, [...place, key]);
  };
  for (const [name, value] of Object.entries(query)) gather(value, ['query', name]);
  for (const [name, value] of Object.entries(headers)) gather(value, ['headers', name.toLowerCase()]);
  if (!usesBody) return leaves;
  if (typeof variables === 'object') gather(variables, ['variables']);
  if (typeof body === 'string') gather(body, ['text']);
  else if (operatorOf(body) === '$sha256') gather((body as JsonObject).$sha256, ['hash']);
  else if (typeof body === 'object') gather(body, ['body']);
  return leaves;
}

function valueAt(request: RequestView, [part, ...keys]: string[]): unknown {
  if (part === 'text' || part === 'hash') return bodyFor(part === 'text' ? '' : { $sha256: '' }, request);
  // In a query or a form, one value is also a list of one.
  const step = (value: unknown, key: string): unknown =>
    typeof value === 'string' && key === '0' ? value : ownValue(value, key);
  return keys.reduce(
    step,
    part === 'variables' ? askedBy(request)?.variables : request[part as 'query' | 'headers' | 'body'],
  );
}
