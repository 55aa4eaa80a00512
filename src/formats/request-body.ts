import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { Config } from '../config/config';
import type { BodyParser } from '../config/schema';
import { codeOf, messageOf, UserError } from '../core/errors';
import { nestsDeeperThan, parseJson } from '../core/json';
import { decodeByCharset, essenceOf, isJsonType, isTextType } from '../core/rules/media-types';
import type { MockRequest } from '../core/rules/types';
import { decompress } from '../files/compression';
import type { Spool } from '../files/spool';
import { requireAffordable } from './body-cost';

export type BodySettings = Pick<Config, 'limits' | 'bodyParsers'>;

export interface ParsedBody {
  body: unknown;
  rawBody: Buffer;
  files?: MockRequest['files'];
  /** Why `body` is the raw text or bytes, and not what the content type promised. */
  error?: string;
}

export async function parseBody(
  sent: Buffer,
  headers: IncomingHttpHeaders,
  { limits, bodyParsers }: BodySettings,
  res?: ServerResponse,
): Promise<ParsedBody> {
  if (sent.length === 0) return { body: {}, rawBody: sent };
  const type = headers['content-type'];
  let rawBody = sent;
  try {
    rawBody = await decompress(sent, headers['content-encoding'], limits.bodyBytes);
    requireAffordable(rawBody, type);
    const own = parserFor(type, { bodyParsers });
    if (own) return { body: await own(rawBody, type ?? ''), rawBody };
    if (/^multipart\/|^application\/x-www-form-urlencoded$/.test(essenceOf(type))) {
      // koa-body is slow to load, so only forms pay for it.
      const { parseForm } = await import('./form');
      return { rawBody, ...(await parseForm(rawBody, type as string, res)) };
    }
    if (!isTextType(type) && !isJsonType(type) && (type || !isUtf8(rawBody))) return { body: rawBody, rawBody };
    const text = decodeByCharset(rawBody, type);
    if (!isJsonType(type)) return { body: text, rawBody };
    if (text.length > limits.jsonDepth && nestsDeeperThan(text, limits.jsonDepth)) {
      throw new UserError(
        `The JSON body nests deeper than ${limits.jsonDepth}. Raise limits.jsonDepth to allow it.`,
        413,
      );
    }
    return { body: parseJson(text), rawBody };
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limits.bodyBytes, 'bodyBytes');
    if (error instanceof UserError) throw error;
    return { body: isUtf8(rawBody) ? rawBody.toString() : rawBody, rawBody, error: messageOf(error) };
  }
}

/** A multipart body that is on the disk. Its files stay there. */
export async function parseUpload(
  spool: Spool,
  headers: IncomingHttpHeaders,
  res: ServerResponse,
): Promise<Omit<ParsedBody, 'rawBody'>> {
  try {
    return await (await import('./form')).parseForm(spool, headers['content-type'] as string, res);
  } catch (error) {
    if (error instanceof UserError) throw error;
    const bytes = spool.read();
    return { body: isUtf8(bytes) ? bytes.toString() : bytes, error: messageOf(error) };
  }
}

export function parserFor(
  type: string | undefined,
  { bodyParsers = {} }: Pick<Config, 'bodyParsers'>,
): BodyParser | undefined {
  return Object.entries(bodyParsers).find(([range]) => coversType(range, type))?.[1];
}

/** `range` is a type, or has a `*` in it, as `application/*+xml` does. */
function coversType(range: string, type: string | undefined): boolean {
  const [start = '', end] = essenceOf(range).replace('*/*', '*').split('*');
  return end === undefined
    ? essenceOf(type) === start
    : essenceOf(type).startsWith(start) && essenceOf(type).endsWith(end);
}

export function tooLarge(limit: number, limitName: string): UserError {
  return new UserError(`The request body is over ${limit} bytes. Raise limits.${limitName} to allow it.`, 413);
}
