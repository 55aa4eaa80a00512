import { statSync } from 'node:fs';
import type { Body } from '../core/reply/outgoing';
import { stampOf } from '../files/stamp';
import { readBytes } from '../files/text';

/** Opening and streaming a file costs more than sending one of this size. */
const SMALL_BYTES = 256 * 1024;

/** A file that is not JSON, with its bytes if they are worth keeping. */
export interface SmallFile {
  stamp: string;
  bytes?: Buffer;
  /** The same file may be sent as several types. */
  bodies: Map<string | undefined, Body>;
}

export function readSmallFile(path: string): SmallFile {
  const stamp = stampOf(path);
  const stats = statSync(path, { throwIfNoEntry: false });
  const isSmall = stats?.isFile() && stats.size > 0 && stats.size <= SMALL_BYTES;
  return { stamp, bytes: isSmall ? readBytes(path) : undefined, bodies: new Map() };
}
