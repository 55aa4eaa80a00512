/** Longer texts are compared by their start, which keeps the quadratic distance cheap. */
const COMPARED_LENGTH = 120;

/** The options that look like a slip for `wanted`, closest first. */
export function nearest(wanted: string, options: Iterable<string>, count = 1): string[] {
  const target = wanted.toLowerCase().slice(0, COMPARED_LENGTH);
  const tolerance = Math.min(8, Math.max(2, Math.floor(target.length / 3)));
  const found: [string, number][] = [];
  for (const option of options) {
    const score = distance(target, option.toLowerCase().slice(0, COMPARED_LENGTH), tolerance);
    if (score <= tolerance) found.push([option, score]);
  }
  return found
    .sort((a, b) => a[1] - b[1])
    .slice(0, count)
    .map(([option]) => option);
}

export function didYouMean(wanted: string, options: Iterable<string>): string {
  const [option] = nearest(wanted, options);
  return option === undefined ? '' : ` Did you mean "${option}"?`;
}

function distance(a: string, b: string, giveUpAbove: number): number {
  if (Math.abs(a.length - b.length) > giveUpAbove) return Number.POSITIVE_INFINITY;
  const row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    let diagonal = i - 1;
    let left = i;
    let best = i;
    for (let j = 1; j <= b.length; j++) {
      const above = row[j] as number;
      left = Math.min(above + 1, left + 1, diagonal + (a[i - 1] === b[j - 1] ? 0 : 1));
      diagonal = above;
      row[j] = left;
      best = Math.min(best, left);
    }
    if (best > giveUpAbove) return Number.POSITIVE_INFINITY;
  }
  return b.length === 0 ? a.length : (row[b.length] as number);
}
