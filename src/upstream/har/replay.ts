import { basename } from 'node:path';
import { isFile } from '../../code/resolve';
import type { Config } from '../../config/config';
import { messageOf } from '../../core/errors';
import type { Outgoing } from '../../core/reply/outgoing';
import { CompiledRule } from '../../core/rules/rule';
import { RuleSet } from '../../core/rules/rule-set';
import type { When } from '../../core/rules/types';
import type { Watcher } from '../../files/watcher';
import { asHar, harEntries, readDocument } from '../../formats/har';
import type { StoredTraffic } from '../../formats/stored-traffic';
import { checksumOf, whenOf } from '../recording/identity';
import { Secrets } from '../recording/secrets';
import { stableHeaders } from '../recording/stable-headers';

export interface Turn {
  source: string;
  outgoing: Outgoing;
}

/** A HAR as rules, one for each distinct request. */
export interface Replay {
  rules: RuleSet;
  turns: Map<CompiledRule, Turn[]>;
}

type Warn = (message: string) => void;

const loaded = new WeakMap<Config, Map<string, Promise<Replay>>>();

export function replayOf(file: string, config: Config, watcher: Watcher, warn: Warn): Promise<Replay> {
  const replays = loaded.get(config) ?? new Map<string, Promise<Replay>>();
  loaded.set(config, replays);
  if (!replays.has(file)) {
    watcher.watchFile(file, () => replays.delete(file));
    replays.set(file, load(file, config, warn));
  }
  return replays.get(file) as Promise<Replay>;
}

export function forgetReplay(file: string, config: Config): void {
  loaded.get(config)?.delete(file);
}

async function load(file: string, config: Config, warn: Warn): Promise<Replay> {
  const { limits, record } = config;
  const isYetToRecord = file === record?.har && !isFile(file);
  const entries = isYetToRecord ? [] : harEntries(asHar(readDocument(file, limits), file), limits);
  const requests = new Map<string, { when: When; byHost: Map<string | undefined, Turn[]> }>();
  const skipped: string[] = [];
  for (const [index, entry] of entries.entries()) {
    try {
      const traffic = await entry.read();
      const { request, ignores } = traffic;
      const conditions =
        traffic.when ?? (await whenOf(request, { ...config, record: { ...record, ...ignores } }, new Secrets(record)));
      const when = { ...conditions, method: request.method };
      const id = checksumOf(when);
      const { byHost } = requests.get(id) ?? { byHost: new Map<string | undefined, Turn[]>() };
      requests.set(id, { when, byHost });
      if (!byHost.has(entry.host)) byHost.set(entry.host, []);
      byHost.get(entry.host)?.push({ source: `har:${basename(file)}#${index + 1}`, outgoing: outgoingOf(traffic) });
    } catch (error) {
      skipped.push(`${entry.name}: ${messageOf(error)}`);
    }
  }
  for (const reason of skipped.slice(0, 10)) warn(`${basename(file)}: skipped ${reason}`);
  if (skipped.length > 10)
    warn(`${basename(file)}: skipped ${skipped.length - 10} more; mihawk import --dry-run lists them`);
  const turns: Replay['turns'] = new Map();
  for (const { when, byHost } of requests.values()) {
    for (const [host, list] of byHost) {
      const rule = {
        when: { ...when, host: byHost.size > 1 ? host : undefined },
        reply: {},
        priority: when.scenario ? 1 : 0,
      };
      turns.set(new CompiledRule(rule, { id: basename(file), file, bases: [] }), list);
    }
  }
  return { rules: new RuleSet([...turns.keys()]), turns };
}

function outgoingOf({ response: { status, headers: given, body }, latency }: StoredTraffic): Outgoing {
  const { 'content-type': type, ...headers } = stableHeaders(given);
  return {
    head: { status, headers, type: type as string | undefined, latency, validators: 'borrowed' },
    body: { bytes: body },
  };
}
