import { basename, dirname } from 'node:path';
import { lastActs } from '../../code/last-acts';
import { isFile } from '../../code/resolve';
import { messageOf } from '../../core/errors';
import { addTo } from '../../core/groups';
import type { JsonObject } from '../../core/json';
import { stringifyJson } from '../../core/json';
import type { Limits } from '../../core/limits';
import { isStep, withoutStep } from '../../core/rules/steps';
import type { HeaderMap } from '../../core/rules/types';
import { hasChanged, stampOf } from '../../files/stamp';
import { removeLeftovers, writeFileAtomic } from '../../files/write';
import { stringifyYaml } from '../../files/yaml';
import type { Har } from '../../formats/har';
import { asHar, isYamlName, readDocument } from '../../formats/har';
import { harEntryOf, harOf } from '../../formats/har-writer';
import { fieldsOf, hostOf } from '../../formats/stored-traffic';
import type { Traffic } from '../../formats/traffic';
import { clearTimeout, elapsed, setTimeout } from '../../node/clock';
import { checksumOf } from '../recording/identity';
import type { Recording } from '../recording/recording';
import type { Saved, SaveOptions } from '../recording/save';
import { mayReplace } from '../recording/save';
import { stableHeaders } from '../recording/stable-headers';
import type { Told } from '../recording/story';
import { lockForRecording } from './lock';
import { redactedTraffic } from './redaction';
import { forgetReplay, whenAsked } from './replay';

/** A file of up to this many entries is written for each. A larger one waits, or the time would grow as its square. */
const WRITTEN_AT_ONCE = 50;
const WAIT_PER_WRITE_TIME = 30;

/** A HAR file that is being recorded to. It keeps one entry for each request, or for each step of one. */
export class HarBook {
  private har: Har = harOf([]);
  private stamp: string | undefined;
  /** By id, in the file's order. Undefined for a step that has been removed. */
  private readonly entries = new Map<string, { entry: unknown; number: number }>();
  /** By the id of their request. */
  private readonly steps = new Map<string, string[]>();
  private readonly unwritten = new Map<string, unknown>();
  private readonly removed = new Map<string, unknown>();
  private readonly unlock: () => void;
  private timer: NodeJS.Timeout | undefined;
  private writeMs = 0;

  constructor(
    private readonly file: string,
    private readonly limits: Limits,
    private readonly warn: (message: string) => void,
  ) {
    this.unlock = lockForRecording(file);
    lastActs.add(this.lastAct);
  }

  /** Never waits, so concurrent saves cannot interleave. */
  save(traffic: Traffic, recording: Recording, options: SaveOptions, told?: Told): Saved {
    this.catchUp();
    if (fieldsOf(this.har.log.creator).name === 'kassette')
      throw new Error(`${basename(this.file)} stores bodies in kassette's way. Name a new file in record.har.`);
    // Redaction loses what tells some requests apart, so the conditions are stored too.
    const when = { ...(told?.when ?? recording.meta.when), ...(options.scenario && { scenario: options.scenario }) };
    const entry: JsonObject = { ...entryOf(traffic, recording), _when: when, _origin: recording.meta.origin };
    const id = idOf(entry);
    if (told?.number === 1) for (const step of this.steps.get(id)?.splice(0) ?? []) this.put(step, undefined);
    const known = this.entries.get(id);
    const old = known?.entry ?? this.removed.get(id);
    const { response } = fieldsOf(old);
    const label = `${basename(this.file)}#${known?.number ?? this.entries.size + 1}`;
    const isKept = known?.entry && !mayReplace(options, { recorded: true, status: Number(fieldsOf(response).status) });
    const isSame = stringifyJson(response ?? null) === stringifyJson(entry.response);
    if (!isKept && !(isSame && known?.entry)) this.put(id, isSame ? old : entry);
    this.writeSoon();
    return { label, outcome: isKept ? 'kept' : isSame ? 'same' : 'written' };
  }

  close(): void {
    lastActs.delete(this.lastAct);
    this.lastAct();
  }

  private readonly lastAct = (): void => {
    this.writeLate();
    this.unlock();
  };

  private readonly writeLate = (): void => {
    try {
      this.write();
    } catch (error) {
      this.warn(`${this.unwritten.size} entries are not in ${basename(this.file)} yet: ${messageOf(error)}`);
    }
  };

  private put(id: string, entry: unknown): void {
    const known = this.entries.get(id);
    if (!entry && known?.entry) this.removed.set(id, known.entry);
    this.unwritten.set(id, entry);
    this.take(id, entry);
  }

  private take(id: string, entry: unknown): void {
    this.entries.set(id, { entry, number: this.entries.get(id)?.number ?? this.entries.size + 1 });
    const when = fieldsOf(fieldsOf(entry)._when);
    const request = isStep(when) && idOf({ ...fieldsOf(entry), _when: withoutStep(when) });
    if (request) addTo(this.steps, request, id);
  }

  /** Reads the file at first, and again if something else has changed it. */
  private catchUp(): void {
    const { file, stamp } = this;
    if (stamp !== undefined && !hasChanged(file, { stamp })) return;
    removeLeftovers(dirname(file));
    this.har = isFile(file) ? asHar(readDocument(file, this.limits), file) : harOf([]);
    this.stamp = stampOf(file);
    this.entries.clear();
    this.steps.clear();
    // Another tool's entries may repeat a request, and all of them stay.
    for (const [at, entry] of this.har.log.entries.entries())
      this.take(this.entries.has(idOf(entry)) ? String(at) : idOf(entry), entry);
    for (const [id, entry] of this.unwritten) this.take(id, entry);
  }

  private writeSoon(): void {
    if (this.unwritten.size === 0) return;
    if (this.entries.size <= WRITTEN_AT_ONCE) return void this.write();
    this.timer ??= setTimeout(this.writeLate, Math.max(20, this.writeMs * WAIT_PER_WRITE_TIME)).unref();
    whenAsked(this.file, this.writeLate);
  }

  private write(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.unwritten.size === 0) return;
    this.catchUp();
    const start = elapsed();
    const { har, file } = this;
    har.log.entries = [...this.entries.values()].flatMap(({ entry }) => (entry ? [entry] : []));
    writeFileAtomic(file, isYamlName(file) ? stringifyYaml(har) : `${stringifyJson(har, 2)}\n`, { overwrite: true });
    this.stamp = stampOf(file);
    this.unwritten.clear();
    this.writeMs = elapsed() - start;
    forgetReplay(file);
  }
}

function entryOf(traffic: Traffic, { meta, body, secrets }: Recording): JsonObject {
  const { request } = redactedTraffic(traffic, secrets);
  const headers = { ...meta.headers, ...(meta.type && { 'content-type': meta.type }) } as HeaderMap;
  const stable = {
    request: { ...request, headers: stableHeaders(request.headers) },
    response: { status: meta.status ?? 200, headers, body },
    latency: meta.latency,
  };
  return harEntryOf(stable, 'http', new Date().toISOString());
}

function idOf(entry: unknown): string {
  const { request, _when: when } = fieldsOf(entry);
  const { method, url } = fieldsOf(request);
  return checksumOf({ body: [method, hostOf(url), when] });
}
