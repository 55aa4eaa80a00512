/** Up to this many, all are looked at. */
const FEW = 400;
const NEIGHBOURS = 25;

const reversed = (text: string): string => [...text].reverse().join('');

/**
 * Narrows many texts down to those that a slip could be of. One slip leaves either the start or the end of a text as it
 * was, so the right one lies near it when they are sorted from the front or from the back.
 */
export class Spellings {
  private readonly forwards: string[];
  private readonly backwards: string[];

  /** Each text may come more than once. */
  constructor(texts: string[]) {
    this.forwards = texts.toSorted();
    this.backwards = texts.map(reversed).sort();
  }

  add(text: string): void {
    this.forwards.splice(placeIn(this.forwards, text), 0, text);
    this.backwards.splice(placeIn(this.backwards, reversed(text)), 0, reversed(text));
  }

  delete(text: string): void {
    this.forwards.splice(placeIn(this.forwards, text), 1);
    this.backwards.splice(placeIn(this.backwards, reversed(text)), 1);
  }

  near(text: string): Set<string> {
    if (this.forwards.length <= FEW) return new Set(this.forwards);
    const around = (sorted: string[], wanted: string): string[] => {
      const at = placeIn(sorted, wanted);
      return sorted.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS);
    };
    return new Set([...around(this.forwards, text), ...around(this.backwards, reversed(text)).map(reversed)]);
  }
}

function placeIn(sorted: string[], text: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as string) < text) low = middle + 1;
    else high = middle;
  }
  return low;
}
