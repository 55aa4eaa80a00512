import { FileError } from '../files/errors';
import { fitsInHeap, MORE_HEAP_ADVICE } from '../files/heap';
import { cloneJson, nestsDeeperThan, parseJson } from '../files/json';
import { jsonFileBody } from '../reply/from-reply';
import type { Body } from '../reply/outgoing';
import { checksum } from './names';

/** Copying is quicker than parsing, but keeping a larger file parsed would take too much memory. */
const KEPT_PARSED_BYTES = 8 * 1024 * 1024;

/** A JSON or JSON5 data file. */
export class DataFile {
  readonly body: Body & { bytes: Buffer };
  /** Set once it is known. */
  isPlaceholder: boolean | undefined;
  private checksum: string | undefined;
  private parsed: { value: unknown } | undefined;

  constructor(
    private readonly path: string,
    private readonly maxDepth: number,
  ) {
    this.body = jsonFileBody(path);
  }

  /** Changes when the content does. */
  get stamp(): string {
    this.checksum ??= checksum(this.body.bytes, 16);
    return this.checksum;
  }

  /** A fresh copy, so that no request sees another's changes. */
  value(): unknown {
    return !this.parsed && this.body.bytes.length > KEPT_PARSED_BYTES ? this.parse() : cloneJson(this.shared());
  }

  holds(isExpected: (value: unknown) => boolean): boolean {
    return isExpected(this.shared());
  }

  private shared(): unknown {
    this.parsed ??= { value: this.parse() };
    return this.parsed.value;
  }

  private parse(): unknown {
    const { bytes } = this.body;
    if (!fitsInHeap(bytes))
      throw new FileError(this.path, `it would not fit in memory once parsed. ${MORE_HEAP_ADVICE}`);
    const text = bytes.toString();
    if (nestsDeeperThan(text, this.maxDepth))
      throw new FileError(this.path, `it nests deeper than ${this.maxDepth}, which is limits.jsonDepth.`);
    return text ? parseJson(text) : {};
  }
}
