import { cloneJson, parseJson } from '../files/json';
import { jsonFileBody } from '../reply/from-reply';
import type { Body } from '../reply/outgoing';

/** A JSON or JSON5 data file. */
export class DataFile {
  readonly body: Body & { bytes: Buffer };
  /** Set once it is known. */
  isPlaceholder: boolean | undefined;
  private parsed: { value: unknown } | undefined;

  constructor(path: string) {
    this.body = jsonFileBody(path);
  }

  /** A fresh copy, so that no request sees another's changes. */
  value(): unknown {
    const { bytes } = this.body;
    this.parsed ??= { value: bytes.length > 0 ? parseJson(bytes.toString()) : {} };
    return cloneJson(this.parsed.value);
  }
}
