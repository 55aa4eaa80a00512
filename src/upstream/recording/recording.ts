import { isUtf8 } from 'node:buffer';
import type { Config } from '../../config/config';
import { isJson, reformatJson } from '../../core/json';
import type { Relink } from '../../core/reply/links';
import { relinkedHeaders, relinkedJson } from '../../core/reply/links';
import type { MetaFields } from '../../core/routes/folder';
import { isJsonType, JSON_TYPE } from '../../core/rules/media-types';
import type { Asked, FileWhen } from '../../core/rules/types';
import type { Traffic } from '../../formats/traffic';
import type { PathMap } from '../headers';
import { relinkTo } from '../headers';
import { tellingHeaders, whenOf } from './identity';
import type { KnownValues } from './known-values';
import { Secrets } from './secrets';
import { stableHeaders, withoutDigests } from './stable-headers';

/** Traffic made fit to commit: with no secrets, and nothing that differs between two runs but the timing. */
export interface Recording {
  meta: MetaFields & { when: FileWhen };
  body: Buffer;
  /** The body is indented JSON, or empty. */
  isJson: boolean;
  secrets: Secrets;
}

export interface RecordingOptions {
  key?: string;
  /** The request headers that count, if not those that the exchange itself names. */
  headers?: string[];
  /** Where the backend is, whose links are to point at whoever replays this. */
  links?: PathMap;
  /** For a recording that goes in a GraphQL operation's own file, and the host that it is for alone. */
  asked?: Asked;
  host?: string;
  /** The secrets of earlier exchanges. */
  earlier?: KnownValues;
}

/** Stands in the files for whichever server replays them. Nobody can register it (RFC 6761). */
const REPLAYING_ORIGIN = 'https://mihawk.invalid';

export async function recordingOf(given: Traffic, config: Config, options: RecordingOptions = {}): Promise<Recording> {
  const traffic = withWholeRange(given);
  const { request, latency, forwarded, timings } = traffic;
  const response = options.links ? relinked(traffic.response, options.links) : traffic.response;
  const secrets = new Secrets(config.record, options.earlier);
  const when = await whenOf(request, config, secrets, {
    key: options.key,
    asked: options.asked,
    host: options.host,
    headers: options.headers ?? tellingHeaders(traffic),
  });
  const sentHeaders = forwarded && secrets.inHeaders(forwarded.headers);
  // Noted before the body is searched, which may repeat a cookie.
  secrets.inHeaders(response.headers);
  const contentType = response.headers['content-type'] as string | undefined;
  // The second pass finds the copies of what the first one found.
  const once = secrets.inBody(response.body, contentType);
  const redacted = once === response.body ? once : secrets.inBody(once, contentType);
  // A tag that was made from a secret would differ at each login.
  const dropped = [...(config.record?.dropHeaders ?? []), ...(once === response.body ? [] : ['etag'])];
  const { 'content-type': type, ...headers } = secrets.inHeaders(
    stableHeaders(redacted.length > 0 ? withoutDigests(response.headers) : response.headers, dropped),
  );
  // With no body, nothing else tells its size.
  if (request.method === 'HEAD' && response.headers['content-length'])
    headers['content-length'] = response.headers['content-length'];
  // A stored object is its very bytes, and so is a part of anything.
  const isExact = Object.keys(response.headers).some((name) =>
    /^(x-amz-(checksum-.*|id-2)|x-goog-hash|content-md5)$/.test(name),
  );
  const asJson =
    isJsonType(contentType) && response.status !== 206 ? indentedJson(redacted, contentType as string) : undefined;
  const indented = asJson && isExact ? redacted : asJson;
  const details = config.record?.details &&
    forwarded &&
    sentHeaders && {
      request: {
        method: request.method,
        url: secrets.inString(forwarded.url),
        headers: stableHeaders(sentHeaders),
        body:
          request.body.length > 0 && isUtf8(request.body)
            ? secrets.inBody(request.body, request.headers['content-type'] as string).toString()
            : undefined,
      },
      timings,
    };
  return {
    meta: {
      recorded: details || true,
      when,
      status: response.status === 200 ? undefined : response.status,
      // A result gets the type that each client asks for.
      type: options.asked && indented && response.status === 200 ? JSON_TYPE : (type as string | undefined),
      headers: Object.keys(headers).length > 0 ? headers : undefined,
      origin: response === traffic.response ? undefined : REPLAYING_ORIGIN,
      ...traffic.pace,
      latency: latency === undefined ? undefined : Math.max(0, Math.round(latency)),
    },
    body: indented ?? redacted,
    isJson: indented !== undefined || redacted.length === 0,
    secrets,
  };
}

/** A player asks for `bytes=0-`, and gets all there is. As a plain file that answers any range. */
function withWholeRange(traffic: Traffic): Traffic {
  const { 'content-range': range, ...headers } = traffic.response.headers;
  const { status, body } = traffic.response;
  const isWhole =
    status === 206 &&
    range === `bytes 0-${body.length - 1}/${body.length}` &&
    !isJsonType(String(headers['content-type']));
  return isWhole ? { ...traffic, response: { status: 200, headers, body } } : traffic;
}

/** Gives the very same reply if it has no link to the backend. */
function relinked(response: Traffic['response'], map: PathMap): Traffic['response'] {
  let hasLinks = false;
  const move = relinkTo(REPLAYING_ORIGIN, map);
  const relink: Relink = (url) => {
    const moved = move(url);
    hasLinks ||= moved !== undefined;
    return moved;
  };
  const { status, headers, body } = response;
  const isJsonText = isJsonType(String(headers['content-type'])) && status !== 206 && isUtf8(body);
  const moved = {
    status,
    headers: relinkedHeaders(headers, relink),
    body: isJsonText ? Buffer.from(relinkedJson(body.toString(), relink)) : body,
  };
  return hasLinks ? moved : response;
}

function indentedJson(body: Buffer, contentType: string): Buffer | undefined {
  const text = body.toString();
  if (!isUtf8(body) || /charset=(?!"?utf-?8)/i.test(contentType) || !isJson(text)) return undefined;
  try {
    return Buffer.from(`${reformatJson(text, 2)}\n`);
  } catch {
    // Nested deeper than the stack allows, so it is kept as it came.
    return undefined;
  }
}
