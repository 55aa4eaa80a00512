/** A shorter value, found elsewhere, is more likely a coincidence than a copy. */
export const MIN_ECHO_LENGTH = 8;
const MOST_KEPT = 50_000;

/** Secrets that have been seen, and that are removed wherever else they turn up. */
export class KnownValues {
  private readonly values = new Set<string>();
  /** By how they start, longest first, so that one pass over a text finds any number of values. */
  private readonly lengths = new Map<string, number[]>();

  /** Those that outlast an exchange forget their oldest. */
  constructor(private readonly isBounded = false) {}

  add(value: string): void {
    this.values.add(value);
    const start = value.slice(0, MIN_ECHO_LENGTH);
    const known = this.lengths.get(start) ?? [];
    if (!known.includes(value.length))
      this.lengths.set(
        start,
        [...known, value.length].sort((a, b) => b - a),
      );
    if (!this.isBounded || this.values.size <= MOST_KEPT) return;
    const kept = [...this.values].slice(MOST_KEPT / 2);
    this.values.clear();
    this.lengths.clear();
    for (const each of kept) this.add(each);
  }

  replaceIn(text: string, mark: string): string {
    if (this.values.size === 0) return text;
    let result = '';
    let copied = 0;
    for (let at = 0; at + MIN_ECHO_LENGTH <= text.length; at++) {
      const lengths = this.lengths.get(text.slice(at, at + MIN_ECHO_LENGTH));
      const length = lengths?.find((tried) => at + tried <= text.length && this.values.has(text.slice(at, at + tried)));
      if (!length) continue;
      result += text.slice(copied, at) + mark;
      copied = at + length;
      at = copied - 1;
    }
    return result + text.slice(copied);
  }
}
