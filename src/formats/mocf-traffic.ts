import { dirname, extname } from 'node:path';
import { contentType } from 'mime-types';
import type { Limits } from '../core/limits';
import { readText } from '../files/text';
import { type MocfEndpoint, parseMocf } from './mocf';
import { NO_BYTES, readBodyFile, requestLineOf, type StoredEntry, type StoredTraffic } from './stored-traffic';

export function mocfEntries(file: string, limits: Limits): StoredEntry[] {
  const endpoints = parseMocf(readText(file), file);
  const last = new Map(endpoints.map(({ key, line }) => [key, line]));
  return endpoints.map((endpoint) => ({
    name: `line ${endpoint.line}`,
    async read() {
      if (last.get(endpoint.key) !== endpoint.line) throw new Error(`line ${last.get(endpoint.key)} defines it again`);
      return trafficOf(endpoint, dirname(file), limits);
    },
  }));
}

function trafficOf({ method, url, reply }: MocfEndpoint, folder: string, limits: Limits): StoredTraffic {
  const { file, text = '', status = 200, delay } = reply;
  if (file && /\.[cm]?[jt]s$/i.test(file))
    throw new Error(`${file} is code, which is never imported. Serve it with --rules`);
  const type = reply.type ?? contentType(file ? extname(file) : text && 'txt');
  return {
    request: { ...requestLineOf(method, url), headers: {}, body: NO_BYTES },
    response: {
      status,
      headers: type ? { 'content-type': type } : {},
      body: file ? readBodyFile(folder, file, limits) : Buffer.from(text),
    },
    delay,
    ignores: { ignoreBody: true },
  };
}
