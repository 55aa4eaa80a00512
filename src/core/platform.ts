export type Captures = (string | undefined)[] & { groups?: Record<string, string | undefined> };

/** What we need of a RegExp. */
export interface Searcher {
  test(text: string): boolean;
  exec(text: string): Captures | null;
}

export type Awaitable<Value> = Value | Promise<Value>;

/** A runtime names its own richer types by adding `bytes`, `stream` and `request` to this interface. */
// biome-ignore lint/suspicious/noEmptyInterface: it exists to be added to.
export interface RuntimeTypes {}

export type Bytes = RuntimeTypes extends { bytes: infer Own } ? Own : Uint8Array;
export type ByteStream = RuntimeTypes extends { stream: infer Own } ? Own : ReadableStream;

/** What JavaScript alone cannot do, or cannot do without waiting. */
export interface Platform {
  /** The start of a SHA-256, in hex. */
  checksum(content: string | Bytes, length: number): string;
  /** The Content-Type for an extension such as `html` or `.png`. */
  typeOfExtension(extension: string): string | undefined;
  toBytes(text: string, encoding: 'utf8' | 'base64'): Bytes;
  /** Undefined for a value that is none. */
  bytesOf(value: unknown): Bytes | undefined;
  streamOf(value: object): ByteStream | undefined;
  /** These keep a pattern from the network from hanging the server. */
  searchWith<Result>(pattern: RegExp, search: (searcher: Searcher) => Result): Result;
  withinDeadline<Result>(pattern: string, work: () => Result): Result;
  /** These go by the real clock, even where a test has faked it. `after` gives the function that cancels. */
  dateNow(): number;
  after(milliseconds: number, callback: () => void): () => void;
  /** The bytes of memory that stored data may take, and whether their use has just reached a new height. */
  heapRoom(): number;
  heapHasGrown(): boolean;
}

/** Filled in by the runtime, before any request. */
export const platform = {} as Platform;

/** `then` that costs nothing where there is nothing to wait for. */
export function andThen<Value, Result>(
  value: Awaitable<Value>,
  next: (value: Value) => Awaitable<Result>,
): Awaitable<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}
