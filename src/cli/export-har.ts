import type { Command } from 'commander';
import { operations } from '../control/operations';
import { stringifyJson } from '../core/json';
import { harEntryOf, harOf } from '../formats/har-writer';
import { headerMapOf } from '../formats/stored-traffic';
import type { Traffic } from '../formats/traffic';
import type { LoggedRequest } from '../store/logged-request';
import { redactedTraffic } from '../upstream/har/redaction';
import { Secrets } from '../upstream/recording/secrets';
import { configOf } from './project';
import { connectToRunning } from './running-server';

export async function exportHar(command: Command): Promise<string> {
  const { record } = configOf(command);
  const journal = await (await connectToRunning(command)).call(operations.listRequests, {});
  const entries = journal.map((logged) => {
    const traffic = redactedTraffic(trafficOf(logged), new Secrets(record));
    const isCut = logged.truncated || logged.reply?.truncated;
    return { ...harEntryOf(traffic, logged.protocol, logged.time), _truncated: isCut };
  });
  return `${stringifyJson(harOf(entries), 2)}\n`;
}

function trafficOf({ method, url, host, headers, rawBody, encoding, reply, duration }: LoggedRequest): Traffic {
  const { 'content-encoding': _undone, ...replyHeaders } = reply?.headers ?? {};
  return {
    request: { method, url, host, headers: headerMapOf(headers), body: Buffer.from(rawBody, encoding) },
    response: {
      status: reply?.status ?? 0,
      headers: headerMapOf(replyHeaders),
      body: Buffer.from(reply?.body ?? '', reply?.encoding),
    },
    latency: duration ?? undefined,
  };
}
