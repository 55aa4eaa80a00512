// Conditional requests, RFC 9110 §13.

import { statSync } from 'node:fs';
import type { Body, Head, Outgoing } from '../core/reply/outgoing';
import { checksum } from '../node/checksum';

type Asked = Record<string, string | string[] | undefined>;

const REMEMBERED = 10_000;
const CHANGED = '';

/** In the order of §13.2.2. A write is not judged: the validators in its reply are those of after the write. */
export function conditionalStatus(asked: Asked, { headers = {} }: Head): 304 | 412 | undefined {
  const { etag } = headers;
  const modified = timeOf(headers['last-modified']);
  const [mustMatch, mustNotMatch] = [asked['if-match'], asked['if-none-match']];
  if (mustMatch ? !listsTag(mustMatch, etag, true) : modified > timeOf(asked['if-unmodified-since'])) return 412;
  const isUnchanged = mustNotMatch
    ? listsTag(mustNotMatch, etag, false)
    : modified <= timeOf(asked['if-modified-since']);
  return isUnchanged ? 304 : undefined;
}

/** §13.1.5: only a strong tag, or the very date, lets a part be sent. */
export function allowsRange({ 'if-range': condition }: Asked, { headers = {} }: Head): boolean {
  if (condition === undefined) return true;
  return condition === headers['last-modified'] || (condition === headers.etag && !String(condition).startsWith('W/'));
}

function listsTag(list: Asked[string], etag: Asked[string], isStrong: boolean): boolean {
  if (list === '*') return true;
  if (etag === undefined || (isStrong && String(etag).startsWith('W/'))) return false;
  // Mocks often leave the quotes out, and a browser sends back what it got.
  const tags = String(list).match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? [];
  const compared = (tag: string): string => (isStrong ? tag : tag.replace(/^W\//, ''));
  return tags.some((tag) => compared(tag) === compared(String(etag)));
}

/** NaN, which fails every comparison, for anything but an HTTP date. */
function timeOf(date: Asked[string]): number {
  return /\d\d:\d\d:\d\d/.test(String(date)) ? Date.parse(String(date)) : Number.NaN;
}

/** An ETag in a meta file stays the same when its data is edited, and a 304 would then hide the edit from a browser. */
export class SentVersions {
  private readonly sent = new Map<string, string>();

  /** Notes what is being sent, and tells whether its validators can be believed. */
  confirms(url: string, { head, body }: Outgoing): boolean {
    if (!head.validators) return true;
    const key = `${url} ${head.headers?.etag} ${head.headers?.['last-modified']}`;
    const [before, now] = [this.sent.get(key), versionOf(body)];
    if (this.sent.size >= REMEMBERED) this.sent.clear();
    this.sent.set(key, before === undefined || before === now ? now : CHANGED);
    return before === undefined ? head.validators === 'meta' : before === now;
  }
}

const versions = new WeakMap<Body, string>();

function versionOf(body: Body): string {
  if (body.file) return identityOfContent(body.file);
  if (!versions.has(body)) versions.set(body, checksum(body.bytes ?? '', 16));
  return versions.get(body) as string;
}

function identityOfContent(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${file} ${stats?.size} ${stats?.mtimeMs}`;
}
