import { textOf } from './fields';

const MOST_CANDIDATES = 1000;

/** Where each id stands in one list. Code may change a list behind its back, so a position is checked before it is given. */
export class IdIndex {
  private readonly positions = new Map<string, number>();
  /** A few ids, among which is the highest. Undefined while that is not known. */
  private latest: unknown[] | undefined;

  constructor(
    private readonly items: unknown[],
    private readonly idOf: (item: unknown) => unknown,
  ) {
    this.rebuild();
  }

  /** With `mayBeStale`, only a look at every item can tell that an id is not there. */
  find(id: string, mayBeStale: boolean): number {
    const isIt = (item: unknown): boolean => this.textAt(item) === id;
    const remembered = this.positions.get(id);
    if (remembered === undefined && !mayBeStale) return -1;
    // Removing an item moves the later ones up.
    let at = Math.min(remembered ?? -1, this.items.length - 1);
    while (at >= 0 && !isIt(this.items[at])) at--;
    if (at < 0) at = this.items.findIndex(isIt);
    if (at >= 0) this.positions.set(id, at);
    return at;
  }

  /** Ids of which the highest is the list's highest. */
  highest(mayBeStale: boolean): unknown[] {
    return this.latest !== undefined && !mayBeStale
      ? [...this.latest]
      : this.items.map(this.idOf).filter((id) => id !== undefined);
  }

  /** `isHighest` where we have counted its id on from the others. */
  add(item: unknown, isHighest: boolean): void {
    this.positions.set(this.textAt(item), this.items.push(item) - 1);
    if (isHighest) this.latest = [this.idOf(item)];
    else if (this.latest && this.latest.push(this.idOf(item)) > MOST_CANDIDATES) this.latest = undefined;
  }

  remove(at: number): void {
    const [item] = this.items.splice(at, 1);
    if (this.latest?.includes(this.idOf(item))) this.latest = undefined;
    // Another item may have the same id, which `find` then looks for.
    if (this.positions.size > this.items.length * 2 + 100) this.rebuild();
  }

  rebuild(): void {
    this.positions.clear();
    this.latest = undefined;
    for (let at = this.items.length - 1; at >= 0; at--) this.positions.set(this.textAt(this.items[at]), at);
  }

  textAt(item: unknown): string {
    return textOf(this.idOf(item) ?? {}).normalize();
  }
}
