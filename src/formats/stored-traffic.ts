// What the readers of other tools' recordings share.

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { codeOf } from '../core/errors';
import { isPlainObject, type JsonObject } from '../core/json';
import type { Limits } from '../core/limits';
import { LONGEST_TIMER_MS } from '../core/limits';
import type { Delay, FileWhen, HeaderMap } from '../core/rules/types';
import { isHttpUrl, parseUrlPath, splitUrl } from '../core/rules/url-path';
import { decompress } from '../files/compression';
import { FileError, isInside } from '../files/errors';
import { realPath } from '../files/real-path';
import { readBytes } from '../files/text';
import type { Traffic } from './traffic';

export interface StoredTraffic extends Traffic {
  /** The parts of the request that the format does not keep, so that any must match. */
  ignores?: { ignoreQuery?: true; ignoreBody?: true };
  /** Given by a HAR that mihawk recorded. */
  when?: FileWhen;
  /** What the reply's links to its own server start with. */
  origin?: string;
  delay?: Delay;
  /** The path is a pattern. */
  isPattern?: boolean;
}

/** Read one at a time, so that a bad entry costs only itself. `read` throws the reason for skipping it. */
export interface StoredEntry {
  name: string;
  host?: string;
  read(): Promise<StoredTraffic>;
}

export const NO_BYTES = Buffer.alloc(0);

export function fieldsOf(value: unknown): JsonObject {
  return isPlainObject(value) ? value : {};
}

/** From an object, or a list of `{name, value}`. */
export function headerMapOf(given: unknown): HeaderMap {
  const pairs = Array.isArray(given)
    ? given.map(fieldsOf).map(({ name, value }) => [name, value])
    : Object.entries(fieldsOf(given));
  const lines = new Map<string, string[]>();
  for (const [key, value] of pairs) {
    if (typeof key !== 'string' || value === undefined || value === null) continue;
    const name = key.toLowerCase();
    // Firefox joins cookies with line breaks.
    const values = [value].flat().flatMap((line) => (name === 'set-cookie' ? String(line).split('\n') : String(line)));
    lines.set(name, [...(lines.get(name) ?? []), ...values]);
  }
  return Object.fromEntries(
    [...lines].map(([name, all]) => [name, all.length > 1 && name !== 'content-type' ? all : (all[0] ?? '')]),
  );
}

export function hostOf(url: unknown): string | undefined {
  return isHttpUrl(url) ? new URL(url as string).host : undefined;
}

export function requestLineOf(method: unknown, url: unknown): Pick<Traffic['request'], 'method' | 'url' | 'host'> {
  if (typeof method !== 'string' || !/^[a-z][a-z-]{0,30}$/i.test(method)) throw new Error('it has no valid method');
  const host = hostOf(url);
  if (typeof url !== 'string' || !(host || url.startsWith('/'))) throw new Error('it has no HTTP URL');
  const { path, query } = splitUrl(url);
  parseUrlPath(path);
  return { method: method.toUpperCase(), url: query ? `${path}?${query}` : path, host };
}

export function statusOf(status: unknown): number {
  if (status === 0) throw new Error('the request failed, and got no reply');
  if (!/^[2-5]\d\d$/.test(String(status))) throw new Error('its status is not one from 200 to 599');
  return Number(status);
}

export function latencyOf(time: unknown): number | undefined {
  return typeof time === 'number' && time >= 0 && time <= LONGEST_TIMER_MS ? time : undefined;
}

export async function unpacked(bytes: Buffer, headers: HeaderMap, limits: Limits): Promise<Buffer> {
  try {
    return await decompress(bytes, headers['content-encoding']?.toString(), limits.recordingBytes);
  } catch (error) {
    if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') throw error;
    throw new Error(`its body expands past ${limits.recordingBytes} bytes, which is limits.recordingBytes`);
  }
}

export function requireImportable(file: string, { importBytes }: Limits): void {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new FileError(file, 'there is no such file');
  if (stats.size > importBytes)
    throw new FileError(file, `it is over ${importBytes} bytes. Split it, or raise limits.importBytes.`);
}

/** A recording from elsewhere must not pull this machine's other files into the mocks. */
export function readBodyFile(folder: string, name: unknown, limits: Limits): Buffer {
  const file = resolve(folder, String(name));
  if (isInside(folder, file)) {
    requireImportable(file, limits);
    if (isInside(realPath(folder), realPath(file))) return readBytes(file);
  }
  throw new Error(`its body file "${name}" lies outside its folder`);
}
