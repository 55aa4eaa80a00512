// A page has few rules and variants, and tries each of them.

export const wordsIn = (): undefined => undefined;
export const WordIndex = undefined;

export const FEW = 8;

export class WhenIndex<Item> {
  readonly needsBody = false;

  constructor(private readonly items: Item[]) {}

  candidates(): Item[] {
    return this.items;
  }
}
