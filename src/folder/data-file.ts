import { cloneJson, parseJson } from '../files/json';
import { jsonFileBody } from '../reply/from-reply';
import type { Body } from '../reply/outgoing';
import { checksum } from './names';

/** A JSON or JSON5 data file. */
export class DataFile {
  readonly body: Body & { bytes: Buffer };
  /** Set once it is known. */
  isPlaceholder: boolean | undefined;
  private checksum: string | undefined;
  private parsed: { value: unknown } | undefined;

  constructor(path: string) {
    this.body = jsonFileBody(path);
  }

  /** Changes when the content does. */
  get stamp(): string {
    this.checksum ??= checksum(this.body.bytes, 16);
    return this.checksum;
  }

  /** A fresh copy, so that no request sees another's changes. */
  value(): unknown {
    return cloneJson(this.shared());
  }

  holds(isExpected: (value: unknown) => boolean): boolean {
    return isExpected(this.shared());
  }

  private shared(): unknown {
    const { bytes } = this.body;
    this.parsed ??= { value: bytes.length > 0 ? parseJson(bytes.toString()) : {} };
    return this.parsed.value;
  }
}
