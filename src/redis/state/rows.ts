// A list in the state has a field for each row, so that a write to one row is one small write.
// A row's position is a number that never changes, and the list is its rows in the order of those.

import { followList } from '../../core/resources/collection';
import { decodeValue, encodeValue } from './value-codec';

/** The new text at each position, or `undefined` for a row that has gone. */
export type RowChanges = Map<number, string | undefined>;

/** More changes than this are quicker made by building the list anew. */
const FEW = 64;

/** The rows as Redis has them. */
export class Rows {
  bytes = 0;
  private values: unknown[] = [];
  private positions: number[] = [];
  private texts: string[] = [];

  /** Takes on `list`, and gives what Redis must do to follow. Our own code replaces a row, and never changes one. */
  changeTo(list: unknown[], key: string): RowChanges {
    const { values, positions, texts } = this;
    const encoded = new Map<number, string>();
    const textAt = (at: number): string => {
      if (!encoded.has(at)) encoded.set(at, encodeValue(list[at], key));
      return encoded.get(at) as string;
    };
    const shorter = Math.min(values.length, list.length);
    const shift = values.length - list.length;
    let [start, end] = [0, list.length];
    while (start < shorter && (values[start] === list[start] || this.adopt(start, list[start], textAt(start)))) start++;
    while (end > start && end + shift > start) {
      const at = end - 1;
      if (values[at + shift] !== list[at] && !this.adopt(at + shift, list[at], textAt(at))) break;
      end--;
    }
    let old = positions.slice(start, end + shift);
    let given = positionsFor(end - start, old, positions[start - 1], positions[end + shift]);
    if (!given) {
      // There is no number left between two neighbours, so the rest moves up.
      [old, end] = [positions.slice(start), list.length];
      given = positionsFor(end - start, [], positions[start - 1], undefined) as number[];
    }
    const changes: RowChanges = new Map(old.map((position) => [position, undefined]));
    const written = given.map((_position, index) => textAt(start + index));
    for (const [index, position] of given.entries()) {
      if (old[index] === position && texts[start + index] === written[index]) changes.delete(position);
      else changes.set(position, written[index]);
    }
    this.splice(start, old.length, list.slice(start, end), given, written);
    return changes;
  }

  /** Makes another replica's changes, in `list` too. Gives the list to use from now on. */
  apply(changes: RowChanges, list: unknown[] | undefined): unknown[] {
    if (!list || changes.size > FEW) return this.rebuilt(changes);
    for (const [position, text] of [...changes].sort(([a], [b]) => a - b)) {
      const at = this.placeOf(position);
      const count = Number(this.positions[at] === position);
      const added = text === undefined ? [] : [decodeValue(text)];
      this.splice(at, count, added, text === undefined ? [] : [position], text === undefined ? [] : [text]);
      followList(list, at, count, added);
    }
    return list;
  }

  private adopt(at: number, value: unknown, text: string): boolean {
    if (this.texts[at] !== text) return false;
    this.values[at] = value;
    return true;
  }

  private rebuilt(changes: RowChanges): unknown[] {
    const all = new Map(
      this.positions.map((position, at) => [position, { text: this.texts[at] as string, value: this.values[at] }]),
    );
    for (const [position, text] of changes) {
      if (text === undefined) all.delete(position);
      else all.set(position, { text, value: decodeValue(text) });
    }
    const rows = [...all].sort(([a], [b]) => a - b);
    const values = rows.map(([, { value }]) => value);
    this.splice(
      0,
      this.values.length,
      values,
      rows.map(([position]) => position),
      rows.map(([, { text }]) => text),
    );
    return values;
  }

  private placeOf(position: number): number {
    let [low, high] = [0, this.positions.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.positions[middle] as number) < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private splice(at: number, count: number, values: unknown[], positions: number[], texts: string[]): void {
    this.bytes += bytesOf(texts) - bytesOf(this.texts.slice(at, at + count));
    this.values = spliced(this.values, at, count, values);
    this.positions = spliced(this.positions, at, count, positions);
    this.texts = spliced(this.texts, at, count, texts);
  }
}

/** The old positions serve as far as they go. Undefined if the rest do not fit between the neighbours. */
function positionsFor(
  count: number,
  old: number[],
  before: number | undefined,
  after: number | undefined,
): number[] | undefined {
  const more = count - old.length;
  if (more <= 0) return old.slice(0, count);
  const low = old.at(-1) ?? before ?? (after === undefined ? 0 : after - more - 1);
  const step = after === undefined ? 1 : (after - low) / (more + 1);
  return step < 1e-6 ? undefined : old.concat(Array.from({ length: more }, (_, index) => low + step * (index + 1)));
}

/** A long list cannot be spread into arguments. */
function spliced<Item>(list: Item[], at: number, count: number, added: Item[]): Item[] {
  if (added.length > FEW) return list.slice(0, at).concat(added, list.slice(at + count));
  list.splice(at, count, ...added);
  return list;
}

function bytesOf(texts: string[]): number {
  return texts.reduce((sum, text) => sum + Buffer.byteLength(text), 0);
}
