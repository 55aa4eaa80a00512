// Globs such as `/**/cats/*` share no first segments by which to tell them apart. Each is filed under three letters
// that every path it matches must have, so a request meets only those whose letters it has.

const PIECE = 3;
/** Fewer than these are quicker tried than looked up. */
const WORTH_FILING = 8;

/** The runs of plain text in a glob that stand outside all its brackets. `\uE000` marks what has been set aside. */
export function wordsIn(glob: string): string[] {
  let text = glob.replace(/\uE000\d+\uE000/g, '*');
  for (let before = ''; before !== text; ) {
    before = text;
    text = text.replace(/\([^(){}[\]]*\)|\{[^(){}[\]]*\}|\[[^(){}[\]]+\]/g, '*');
  }
  return /^!|[(){}[\]|\\]/.test(text) ? [] : (text.match(/[\w-]+/g) ?? []);
}

export class WordIndex<Item> {
  private readonly byPiece = new Map<string, Set<Item>>();
  private readonly pieces = new Map<Item, string>();

  get size(): number {
    return this.pieces.size;
  }

  /** False if its words are too short to tell anything. */
  add(item: Item, words: string[]): boolean {
    const crowdOf = (piece: string): number => this.byPiece.get(piece)?.size ?? 0;
    // Later words come first, since the first ones are those that many paths have.
    const [piece] = words
      .flatMap(piecesOf)
      .reverse()
      .sort((a, b) => crowdOf(a) - crowdOf(b));
    if (piece === undefined) return false;
    this.byPiece.set(piece, (this.byPiece.get(piece) ?? new Set<Item>()).add(item));
    this.pieces.set(item, piece);
    return true;
  }

  delete(item: Item): void {
    const piece = this.pieces.get(item) as string;
    const same = this.byPiece.get(piece);
    if (same?.delete(item) && same.size === 0) this.byPiece.delete(piece);
    this.pieces.delete(item);
  }

  /** Adds to `found` those that could match. */
  gather(path: string, found: Item[]): void {
    const sets =
      this.size < WORTH_FILING ? [this.pieces.keys()] : new Set(piecesOf(path).map((piece) => this.byPiece.get(piece)));
    for (const items of sets) for (const item of items ?? []) found.push(item);
  }
}

function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  for (let at = 0; at + PIECE <= text.length; at++) pieces.push(text.slice(at, at + PIECE));
  return pieces;
}
