import { setImmediate } from '../node/clock';

/** Gathers what is asked for until `schedule` calls back, so that all of it shares one round trip. */
export class Batch<Item, Result> {
  private open: { items: Item[]; sent: Promise<Result> } | undefined;

  constructor(
    private readonly schedule: (callback: () => void) => unknown,
    private readonly send: (items: Item[]) => Promise<Result>,
  ) {}

  /** One at a time, for a fetch: each would else bring all that the one before is bringing. */
  static inTurn<Result>(fetch: () => Promise<Result>): Batch<undefined, Result> {
    let running: Promise<unknown> | undefined;
    const end = (): void => {
      running = undefined;
    };
    return new Batch(
      (send) => (running ? running.then(() => setImmediate(send)) : setImmediate(send)),
      () => {
        const fetched = fetch();
        running = fetched.then(end, end);
        return fetched;
      },
    );
  }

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
