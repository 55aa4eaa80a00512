import { basename } from 'node:path';
import { isFile } from '../../code/resolve';
import type { Config } from '../../config/config';
import { messageOf } from '../../core/errors';
import { addTo } from '../../core/groups';
import { ownValue } from '../../core/json';
import type { Outgoing } from '../../core/reply/outgoing';
import { Causes } from '../../core/rules/causes';
import { Matcher } from '../../core/rules/matcher';
import { CompiledRule } from '../../core/rules/rule';
import type { StoryStep } from '../../core/rules/steps';
import { isStep, stepOf, withoutStep } from '../../core/rules/steps';
import type { When } from '../../core/rules/types';
import { canonicalPath } from '../../core/rules/url-path';
import { FEW, WhenIndex } from '../../core/rules/when-index';
import type { Watcher } from '../../files/watcher';
import { asHar, harEntries, readDocument } from '../../formats/har';
import type { StoredTraffic } from '../../formats/stored-traffic';
import { checksumOf, whenOf } from '../recording/identity';
import { Secrets } from '../recording/secrets';
import { stableHeaders, withoutDigests } from '../recording/stable-headers';
import { tellingAmong } from '../recording/telling';

export interface Turn {
  source: string;
  outgoing: Outgoing;
}

/** One distinct request. Its entries answer in order, or as the steps of a captured visit say. */
export interface Asked {
  rule: CompiledRule;
  steps: StoryStep<Turn>[];
  isCaptured: boolean;
}

export interface Replay {
  /** By their exact path; others, under no path. */
  requests: Map<string | undefined, WhenIndex<Asked>>;
  causes: Causes;
}

type Warn = (message: string) => void;

const loaded = new WeakMap<Config, Map<string, { replay: Promise<Replay>; writes?: number }>>();
/** For each file that this process records to. */
const writeCounts = new Map<string, number>();
const lateWrites = new Map<string, () => void>();

/** While recording, it may lag behind what has been recorded. */
export function replayOf(
  file: string,
  config: Config,
  watcher: Watcher,
  warn: Warn,
  isRecording: boolean,
): Promise<Replay> {
  if (!isRecording) lateWrites.get(file)?.();
  const replays = loaded.get(config) ?? new Map();
  loaded.set(config, replays);
  const writes = writeCounts.get(file);
  if (!replays.has(file) || replays.get(file).writes !== writes) {
    watcher.watchFile(file, () => replays.delete(file));
    replays.set(file, { replay: load(file, config, warn), writes });
  }
  return replays.get(file).replay;
}

export function forgetReplay(file: string): void {
  lateWrites.delete(file);
  writeCounts.set(file, (writeCounts.get(file) ?? 0) + 1);
}

/** `write` brings the file up to date. */
export function whenAsked(file: string, write: () => void): void {
  lateWrites.set(file, write);
}

async function load(file: string, config: Config, warn: Warn): Promise<Replay> {
  const { limits, record } = config;
  const isYetToRecord = file === record?.har && !isFile(file);
  const entries = isYetToRecord ? [] : harEntries(asHar(readDocument(file, limits), file), limits, file);
  const skipped: string[] = [];
  const read = await Promise.all(
    entries.map((entry) => entry.read().catch((error) => void skipped.push(`${entry.name}: ${messageOf(error)}`))),
  );
  const headersFor = tellingAmong(read.filter((traffic) => traffic !== undefined));
  const requests = new Map<string, { when: When; byHost: Map<string | undefined, StoryStep<Turn>[]> }>();
  for (const [index, traffic] of read.entries()) {
    if (!traffic) continue;
    const { request, ignores } = traffic;
    try {
      const conditions =
        traffic.when ??
        (await whenOf(request, { ...config, record: { ...record, ...ignores } }, new Secrets(record), {
          headers: headersFor(traffic),
        }));
      const when = { ...withoutStep(conditions), method: request.method };
      const id = checksumOf(when);
      const { byHost } = requests.get(id) ?? { byHost: new Map<string | undefined, StoryStep<Turn>[]>() };
      requests.set(id, { when, byHost });
      const turn = { source: `har:${basename(file)}#${index + 1}`, outgoing: outgoingOf(traffic) };
      const step = stepOf(
        turn,
        isStep(conditions) ? new Matcher(conditions) : undefined,
        `${file} ${request.host} ${id}`,
      );
      addTo(byHost, request.host, step);
    } catch (error) {
      skipped.push(`${entries[index]?.name}: ${messageOf(error)}`);
    }
  }
  for (const reason of skipped.slice(0, 10)) warn(`${basename(file)}: skipped ${reason}`);
  if (skipped.length > 10)
    warn(`${basename(file)}: skipped ${skipped.length - 10} more; mihawk import --dry-run lists them`);
  const byPath = new Map<string | undefined, Asked[]>();
  for (const { when, byHost } of requests.values()) {
    for (const [host, steps] of byHost) {
      const rule = { when: { ...when, host: byHost.size > 1 ? host : undefined }, reply: {} };
      const asked = {
        rule: new CompiledRule(rule, { id: basename(file), file, bases: [] }),
        steps,
        isCaptured: steps.some(({ matcher }) => matcher),
      };
      const literal = ownValue(when.path, '$literal') as string | undefined;
      const path = literal && canonicalPath(literal);
      addTo(byPath, path, asked);
    }
  }
  // A scenario's come first, then those that ask most.
  const rankOf = ({ rule: { matcher } }: Asked): number =>
    (matcher.when.scenario ? 2 : 0) + (matcher.when.headers ? 1 : 0);
  const indexOf = (list: Asked[]): WhenIndex<Asked> =>
    new WhenIndex(
      list.sort((a, b) => rankOf(b) - rankOf(a)),
      ({ rule }) => rule.matcher.when,
      list.length > FEW,
    );
  return {
    requests: new Map([...byPath].map(([path, list]) => [path, indexOf(list)])),
    causes: new Causes([...byPath.values()].flat().flatMap(({ steps }) => steps.map(({ matcher }) => matcher))),
  };
}

function outgoingOf({ response: { status, headers: given, body }, latency, origin }: StoredTraffic): Outgoing {
  const { 'content-type': type, ...headers } = stableHeaders(body.length > 0 ? withoutDigests(given) : given);
  return {
    head: { status, headers, type: type as string | undefined, latency, origin, validators: 'borrowed' },
    body: { bytes: body },
  };
}
