/** The misspelt name is the one that existing mocks import. */
export function creataRandBool(): boolean {
  return Math.random() < 0.5;
}

/** An integer between the bounds, both included. */
export function createRandNum(min = 0, max = 9999): number {
  const low = Math.ceil(min);
  const span = Math.floor(max) - low + 1;
  if (!Number.isFinite(span) || span < 1) {
    throw new RangeError(`Cannot pick an integer from ${min} to ${max}. Give finite bounds, the lower one first.`);
  }
  return low + Math.floor(Math.random() * span);
}

export function pickRand<Item>(list: readonly Item[]): Item {
  return list[Math.floor(Math.random() * list.length)] as Item;
}

/** Shuffles in place and returns the same list. */
export function shuffleList<Item>(list: Item[]): Item[] {
  for (let last = list.length - 1; last > 0; last--) {
    const other = createRandNum(0, last);
    [list[last], list[other]] = [list[other] as Item, list[last] as Item];
  }
  return list;
}
