/** Gathers what is asked for until `schedule` calls back, so that all of it shares one round trip. */
export class Batch<Item, Result> {
  private open: { items: Item[]; sent: Promise<Result> } | undefined;

  constructor(
    private readonly schedule: (callback: () => void) => unknown,
    private readonly send: (items: Item[]) => Promise<Result>,
  ) {}

  /** Where the next item will stand in its batch. */
  get size(): number {
    return this.open?.items.length ?? 0;
  }

  add(item: Item): Promise<Result> {
    if (!this.open) {
      const items: Item[] = [];
      const sent = new Promise<Result>((resolve) =>
        this.schedule(() => {
          this.open = undefined;
          resolve(this.send(items));
        }),
      );
      // Not everybody waits for it.
      sent.catch(() => {});
      this.open = { items, sent };
    }
    this.open.items.push(item);
    return this.open.sent;
  }
}
