import { cloneJson, nestsDeeperThan, parseJson } from '../core/json';
import type { Body } from '../core/reply/outgoing';
import { FileError } from '../files/errors';
import { heapRoom } from '../node/heap';
import { quickToSpread } from '../node/quick-spread';
import { jsonFileBody } from '../reply/file-body';

/** Copying is quicker than parsing, so a file stays parsed where the heap is this many times its size. */
const ROOM_TO_KEEP = 20;
const ALWAYS_KEPT_BYTES = 1024 * 1024;

/** A JSON or JSON5 data file. */
export class DataFile {
  readonly body: Body & { bytes: Buffer };
  /** Set once it is known. */
  isPlaceholder: boolean | undefined;

  private parsed: { value: unknown } | undefined;

  constructor(
    private readonly path: string,
    private readonly maxDepth: number,
  ) {
    const { type, bytes } = jsonFileBody(path);
    this.body = { type, bytes, usual: {} };
  }

  /** A fresh copy, so that no request sees another's changes. */
  value(): unknown {
    const { length } = this.body.bytes;
    const isKept = this.parsed || length <= ALWAYS_KEPT_BYTES || length * ROOM_TO_KEEP < heapRoom();
    return isKept ? quickToSpread(cloneJson(this.shared())) : this.parse();
  }

  /** Nothing may change it. */
  shared(): unknown {
    this.parsed ??= { value: this.parse() };
    return this.parsed.value;
  }

  private parse(): unknown {
    const text = this.body.bytes.toString();
    if (nestsDeeperThan(text, this.maxDepth))
      throw new FileError(this.path, `it nests deeper than ${this.maxDepth}, which is limits.jsonDepth.`);
    return text ? parseJson(text) : {};
  }
}
