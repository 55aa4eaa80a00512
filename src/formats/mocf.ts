import { parse as parseQuery } from 'node:querystring';
import { isJson } from '../core/json';
import { JSON_TYPE } from '../core/rules/media-types';
import type { Delay, Fields, Reply, When } from '../core/rules/types';
import { canonicalPath, splitUrl } from '../core/rules/url-path';
import { FileError } from '../files/errors';

export interface MocfEndpoint {
  line: number;
  method: string;
  /** The path and query. */
  url: string;
  /** The same for two definitions of one endpoint. */
  key: string;
  when: When;
  reply: Reply;
}

interface Block {
  line: number;
  url: string;
  lines: string[];
}

const METHOD = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE)$/i;
const DELAY = /^(?:(\d{1,9})(?:ms)?\s*-\s*)?(\d{1,9})ms$/;

export function parseMocf(text: string, file: string): MocfEndpoint[] {
  const blocks: Block[] = [];
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const content = raw.trim();
    if (content === '' || content.startsWith('#')) continue;
    const current = blocks.at(-1);
    if (/^(\/|https?:\/\/)/i.test(content)) blocks.push({ line: index + 1, url: content, lines: [] });
    else if (current) current.lines.push(content);
    else
      throw new FileError(file, 'an endpoint must begin with a URL, or a path that starts with "/".', {
        line: index + 1,
      });
  }
  return blocks.map(endpointOf);
}

function endpointOf({ line, url: given, lines }: Block): MocfEndpoint {
  let method: string | undefined;
  let status: number | undefined;
  let delay: Delay | undefined;
  while (lines[0] !== undefined) {
    const range = DELAY.exec(lines[0]);
    if (!method && METHOD.test(lines[0])) method = lines[0].toUpperCase();
    else if (!status && /^[2-5]\d\d$/.test(lines[0])) status = Number(lines[0]);
    else if (!delay && range) delay = [Number(range[1] ?? 0), Number(range[2])].sort((a, b) => a - b) as Delay;
    else break;
    lines.shift();
  }
  method ??= 'GET';
  const { path, query: search } = splitUrl(given);
  const query = { ...parseQuery(search) } as Fields;
  return {
    line,
    method,
    url: search ? `${path}?${search}` : path,
    key: JSON.stringify([method, canonicalPath(path), Object.entries(query).sort()]),
    when: { method, path: { $literal: path }, query, strict: ['query'] },
    reply: { status, delay, ...bodyOf(lines) },
  };
}

function bodyOf(lines: string[]): Reply {
  const text = lines.join('\n');
  if (lines.length === 0) return {};
  if (lines.length === 1 && text.startsWith('file:')) return { file: text.slice('file:'.length).trim() };
  return isJson(text) ? { text, type: JSON_TYPE } : { text };
}
