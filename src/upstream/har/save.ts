import { basename, dirname } from 'node:path';
import { isFile } from '../../code/resolve';
import type { Config } from '../../config/config';
import { stringifyJson } from '../../core/json';
import { hasChanged, stampOf } from '../../files/stamp';
import { removeLeftovers, writeFileAtomic } from '../../files/write';
import { stringifyYaml } from '../../files/yaml';
import { asHar, type Har, isYamlName, readDocument } from '../../formats/har';
import { harEntryOf, harOf } from '../../formats/har-writer';
import { fieldsOf, hostOf } from '../../formats/stored-traffic';
import type { Traffic } from '../../formats/traffic';
import { checksumOf } from '../recording/identity';
import type { Recording } from '../recording/recording';
import type { Saved, SaveOptions } from '../recording/save';
import { stableHeaders } from '../recording/stable-headers';
import { redactedTraffic } from './redaction';
import { forgetReplay } from './replay';

interface OpenHar {
  har: Har;
  /** Of its entries, in order. */
  ids: string[];
  stamp: string;
}

/** The file as last saved, which is read again only if something else changes it. */
const lastSaved = new WeakMap<Config, OpenHar>();

/** Keeps one entry for each request. Never waits, so concurrent saves cannot interleave. */
export function saveToHar(
  file: string,
  config: Config,
  traffic: Traffic,
  { meta, body, secrets }: Recording,
  options: SaveOptions,
): Saved {
  const { har, ids } = open(file, config);
  if (fieldsOf(har.log.creator).name === 'kassette')
    throw new Error(`${basename(file)} stores bodies in kassette's way. Name a new file in record.har.`);
  const { request } = redactedTraffic(traffic, secrets);
  const headers = {
    ...meta.headers,
    ...(meta.type && { 'content-type': meta.type }),
  } as Traffic['response']['headers'];
  const stable = {
    request: { ...request, headers: stableHeaders(request.headers) },
    response: { status: traffic.response.status, headers, body },
    latency: meta.latency,
  };
  // Redaction loses what tells some requests apart, so the conditions are stored too.
  const when = { ...meta.when, ...(options.scenario && { scenario: options.scenario }) };
  const entry: Record<string, unknown> = { ...harEntryOf(stable, 'http', new Date().toISOString()), _when: when };
  const { entries } = har.log;
  const id = idOf(entry);
  const found = ids.indexOf(id);
  const index = found < 0 ? entries.length : found;
  const label = `${basename(file)}#${index + 1}`;
  if (found >= 0 && !options.overwrite) return { label, outcome: 'kept' };
  if (found >= 0 && stringifyJson(fieldsOf(entries[found]).response) === stringifyJson(entry.response))
    return { label, outcome: 'same' };
  // A write that fails must leave no trace of its entry.
  lastSaved.delete(config);
  entries[index] = entry;
  ids[index] = id;
  const text = isYamlName(file) ? stringifyYaml(har) : `${stringifyJson(har, 2)}\n`;
  writeFileAtomic(file, text, { overwrite: true });
  lastSaved.set(config, { har, ids, stamp: stampOf(file) });
  forgetReplay(file, config);
  return { label, outcome: 'written' };
}

function open(file: string, config: Config): Omit<OpenHar, 'stamp'> {
  const known = lastSaved.get(config);
  if (known && !hasChanged(file, known)) return known;
  removeLeftovers(dirname(file));
  const har = isFile(file) ? asHar(readDocument(file, config.limits), file) : harOf([]);
  return { har, ids: har.log.entries.map(idOf) };
}

function idOf(entry: unknown): string {
  const { request, _when: when } = fieldsOf(entry);
  const { method, url } = fieldsOf(request);
  return checksumOf({ body: [method, hostOf(url), when] });
}
