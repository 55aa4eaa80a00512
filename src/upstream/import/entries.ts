import { isUtf8 } from 'node:buffer';
import type { Config } from '../../config/config';
import { messageOf, UserError } from '../../core/errors';
import { stringifyJson } from '../../core/json';
import { placeRoute } from '../../core/routes/placement';
import { hostMatches } from '../../core/rules/matcher';
import { parseUrlPath, splitUrl } from '../../core/rules/url-path';
import type { FileWriter } from '../../folder/file-writer';
import type { StoredEntry, StoredTraffic } from '../../formats/stored-traffic';
import { NO_BYTES } from '../../formats/stored-traffic';
import type { Traffic } from '../../formats/traffic';
import { checksumOf } from '../recording/identity';
import { KnownValues } from '../recording/known-values';
import { type Recording, recordingOf } from '../recording/recording';
import { saveRecording } from '../recording/save';
import { StepSaver } from '../recording/steps';
import { Story } from '../recording/story';
import { tellingAmong } from '../recording/telling';

export interface ImportJob {
  config: Config;
  writer: FileWriter;
  /** Only this host's entries are imported. */
  host?: string;
  /** The scenario to import into. */
  scenario?: string;
  progress(done: number, total: number): void;
  redacted(names: Iterable<string>): void;
}

/** With `isVisit` the entries are in the order in which they happened, and a request's repeats become its steps. */
export async function importEntries(job: ImportJob, entries: StoredEntry[], isVisit = false): Promise<void> {
  const { config, writer } = job;
  const hosts = [...new Set(entries.flatMap(({ host }) => host ?? []))];
  const picked = job.host === undefined ? undefined : pickHost(job.host.toLowerCase(), hosts);
  const options = { overwrite: writer.options.force, dryRun: writer.options.dryRun };
  const firsts = new Map<string, string>();
  const [stories, saver, earlier] = [new Map<string | undefined, Story>(), new StepSaver(), new KnownValues(true)];
  const kept = new Map<string, string>();
  const headersFor = tellingAmong(isVisit ? await requestsOf(entries) : []);
  for (const [index, entry] of entries.entries()) {
    job.progress(index, entries.length);
    try {
      if (picked && entry.host && entry.host !== picked) throw new Error(`its host is not ${picked}`);
      const traffic = await entry.read();
      const { method, url } = traffic.request;
      const links =
        traffic.origin && !traffic.when && (hosts.length === 1 || picked)
          ? { origin: traffic.origin, theirs: '', ours: '' }
          : undefined;
      const own = { ...config, record: { ...config.record, ...traffic.ignores } };
      const recording = await recordingOf(traffic, own, { headers: headersFor(traffic), links, earlier });
      const { method: _inFolderName, scenario = job.scenario, ...when } = traffic.when ?? recording.meta.when;
      Object.assign(recording.meta, { when, delay: traffic.delay }, traffic.when && { origin: traffic.origin });
      const host = hosts.length > 1 && !picked ? entry.host : undefined;
      const key = `${method} ${host} ${scenario} ${checksumOf(when)}`;
      if (!stories.has(scenario)) stories.set(scenario, new Story());
      // What we captured ourselves has its steps already.
      const told = isVisit && !traffic.when ? stories.get(scenario)?.tell({ method, host, recording }) : undefined;
      if (firsts.has(key) && !told) throw new Error(`it repeats the request of ${firsts.get(key)}`);
      firsts.set(key, entry.name);
      job.redacted(recording.secrets.names);
      if (traffic.isPattern) {
        writeRule(writer, entry.name, traffic, recording, scenario);
        continue;
      }
      const target = { method, host, ...parseUrlPath(splitUrl(url).path) };
      // Steps that follow a file from elsewhere would tell half a story.
      if (told && told.number > 1 && kept.has(key))
        throw new Error(`it follows ${kept.get(key)}, which exists; --force overwrites it`);
      const { label, outcome } = told
        ? saver.save(writer.folder, target, recording, told, { ...options, scenario })
        : saveRecording(writer.folder, target, recording, { ...options, scenario });
      if (outcome === 'kept') kept.set(key, label);
      if (outcome === 'written') writer.report.wrote(label);
      else writer.skip(entry.name, `${label} ${outcome === 'same' ? 'is unchanged' : 'exists; --force overwrites it'}`);
    } catch (error) {
      // A disk that cannot be written to is no fault of this entry.
      if (error instanceof UserError && /^(EROFS|ENOSPC|EACCES|EPERM)/.test(messageOf(error.cause))) throw error;
      writer.skip(entry.name, messageOf(error));
    }
  }
}

/** Without their bodies, which may be many and large. */
async function requestsOf(entries: StoredEntry[]): Promise<Traffic[]> {
  const all: Traffic[] = [];
  for (const entry of entries) {
    const { request, response } = (await entry.read().catch(() => undefined)) ?? {};
    if (request && response)
      all.push({ request: { ...request, body: NO_BYTES }, response: { ...response, body: NO_BYTES } });
  }
  return all;
}

function pickHost(wanted: string, hosts: string[]): string {
  const matching = hosts.includes(wanted) ? [wanted] : hosts.filter((host) => hostMatches(wanted, host));
  if (matching.length === 1) return matching[0] as string;
  throw new UserError(
    `--host ${wanted} must name one of the hosts in this input: ${hosts.join(', ') || 'it has none'}.`,
  );
}

function writeRule(
  writer: FileWriter,
  name: string,
  { request }: StoredTraffic,
  { meta, body }: Recording,
  scenario?: string,
): void {
  const path = splitUrl(request.url).path.replace(/\*+/g, '**');
  const when = {
    ...meta.when,
    method: request.method === 'ALL' ? undefined : request.method,
    path,
    ...(scenario && { scenario }),
  };
  const { status, type, headers, latency } = meta;
  const content = isUtf8(body) ? { text: body.toString() } : { base64: body.toString('base64') };
  const segments = ['rules', `imported-${checksumOf(when)}`];
  const placement = placeRoute(writer.folder, { method: undefined, segments, trailingSlash: false });
  const rules = [{ when, reply: { status, type, headers, latency, ...content } }];
  writer.write(name, placement, { [`${placement.stem}.json`]: `${stringifyJson(rules, 2)}\n` });
}
