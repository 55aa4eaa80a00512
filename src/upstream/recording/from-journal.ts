import type { Config } from '../../config/config';
import { UserError } from '../../core/errors';
import { askedBy } from '../../core/graphql/asked';
import { endpointAt, operationTarget } from '../../core/graphql/endpoint';
import { placeForMiss } from '../../core/routes/explain';
import type { HeaderMap } from '../../core/rules/types';
import { parseUrlPath, splitUrl } from '../../core/rules/url-path';
import type { JournalEntry } from '../../core/scope/journal';
import { decompress } from '../../files/compression';
import { createDataFile } from '../../folder/create';
import type { MockFolder } from '../../folder/folder';
import { loadGraphql } from '../../graphql/load';
import { describeEntry } from '../../store/logged-request';
import { recordingOf } from './recording';
import { saveRecording } from './save';

/** Writes the file for a miss, or records a reply that came from outside the folder. Undefined if one exists. */
export async function saveEntry(folder: MockFolder, config: Config, entry: JournalEntry): Promise<string | undefined> {
  const { url, status, source, headers, body, replyBody = '', forwardHost: host } = entry;
  const method = headers.upgrade?.toLowerCase() === 'websocket' ? 'WS' : entry.method;
  const { path } = splitUrl(url);
  const endpoint = entry.operation ? endpointAt(folder, path) : undefined;
  const asked = endpoint && askedBy(await describeEntry(entry, config));
  const target = asked
    ? { host, ...operationTarget(endpoint, entry.operation as string) }
    : { method, host, ...parseUrlPath(path) };
  if (source === undefined) {
    const placement = placeForMiss(folder, target);
    if (placement.caseTwin) throw new UserError(`${placement.caseTwin} exists and differs only by case.`, 409);
    return createDataFile(
      folder,
      placement,
      asked ? loadGraphql().placeholderFor(asked, config.limits) : { method, url },
    );
  }
  if (
    method === 'WS' ||
    entry.error ||
    status === undefined ||
    /^(data|hosts)\//.test(source) ||
    source.startsWith(`${endpoint?.directory}/`)
  ) {
    throw new UserError('Only a miss, or a reply from outside the folder, can be saved.', 409);
  }
  if (status === 304 || status === 206)
    throw new UserError(`A ${status} is not the whole reply. Reload with the browser's cache off.`, 409);
  if (!entry.replyIsWhole || body?.isWhole === false)
    throw new UserError('The journal has only a part of this. Use --proxy-mode record.', 409);
  const unpacked = (bytes: Buffer | string, coding: unknown): Promise<Buffer> =>
    decompress(Buffer.from(bytes), coding?.toString(), config.limits.recordingBytes);
  const { vary: _ours, ...replyHeaders } = entry.replyHeaders ?? {};
  // It was made to point at this server, whose address is not for committing.
  if (typeof replyHeaders.location === 'string' && !host)
    replyHeaders.location = replyHeaders.location.replace(`${entry.isSecure ? 'https' : 'http'}://${headers.host}`, '');
  const traffic = {
    request: {
      method,
      url,
      headers: headers as HeaderMap,
      body: await unpacked(body?.bytes ?? '', headers['content-encoding']),
    },
    response: { status, headers: replyHeaders, body: await unpacked(replyBody, replyHeaders['content-encoding']) },
    latency: entry.duration,
  };
  const { label, outcome } = saveRecording(folder, target, await recordingOf(traffic, config, { asked, host }));
  return outcome === 'written' ? label : undefined;
}
