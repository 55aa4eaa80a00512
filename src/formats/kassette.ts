import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import type { Limits } from '../core/limits';
import { readDocument } from './har';
import {
  fieldsOf,
  headerMapOf,
  latencyOf,
  NO_BYTES,
  readBodyFile,
  requestLineOf,
  type StoredEntry,
  type StoredTraffic,
  statusOf,
  unpacked,
} from './stored-traffic';

const BY_PATH_ALONE = { ignoreQuery: true, ignoreBody: true } as const;
const METHOD = /^(get|head|post|put|patch|delete|options|trace)$/;

/** `<path>/<method>/data.json`, perhaps with a checksum folder under the method. */
export function isKassetteFile(file: string): boolean {
  const [name, ...above] = file.split(sep).reverse();
  return name === 'data.json' && above.slice(0, 2).some((folder) => METHOD.test(folder));
}

export function kassetteEntry(root: string, file: string, limits: Limits): StoredEntry {
  const names = relative(root, dirname(file)).split(sep);
  return { name: names.join('/'), read: () => trafficOf(dirname(file), names, limits) };
}

async function trafficOf(folder: string, names: string[], limits: Limits): Promise<StoredTraffic> {
  const read = async (name: string) => {
    const fields = fieldsOf(readDocument(join(folder, name), limits));
    const headers = headerMapOf(fields.headers);
    const bytes = fields.bodyFileName ? readBodyFile(folder, fields.bodyFileName, limits) : NO_BYTES;
    return { fields, headers, body: await unpacked(bytes, headers, limits) };
  };
  const { fields, ...reply } = await read('data.json');
  const answer = {
    response: { status: statusOf(fieldsOf(fields.status).code), ...reply },
    latency: latencyOf(fields.time),
  };
  if (existsSync(join(folder, 'input-request.json'))) {
    const { fields: asked, ...sent } = await read('input-request.json');
    // Without a checksum folder, kassette goes by the method and the path alone.
    const ignores = METHOD.test(names.at(-1) ?? '') ? BY_PATH_ALONE : undefined;
    return { ...answer, request: { ...requestLineOf(asked.method, asked.url), ...sent }, ignores };
  }
  if (!METHOD.test(names.at(-1) ?? '')) throw new Error('it has a checksum, and no input-request.json to say of what');
  const line = requestLineOf(names.at(-1), `/${names.slice(0, -1).join('/')}`);
  return {
    ...answer,
    request: { ...line, headers: {}, body: NO_BYTES },
    ignores: BY_PATH_ALONE,
  };
}
