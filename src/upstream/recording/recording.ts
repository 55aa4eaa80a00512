import { isUtf8 } from 'node:buffer';
import type { Config } from '../../config/config';
import { isJson, reformatJson } from '../../core/json';
import type { MetaFields } from '../../core/routes/folder';
import { isJsonType } from '../../core/rules/media-types';
import type { When } from '../../core/rules/types';
import type { Traffic } from '../../formats/traffic';
import { whenOf } from './identity';
import { Secrets } from './secrets';
import { stableHeaders } from './stable-headers';

/** Traffic made fit to commit: with no secrets, and nothing that differs between two runs but the timing. */
export interface Recording {
  meta: MetaFields & { when: When };
  body: Buffer;
  /** The body is indented JSON, or empty. */
  isJson: boolean;
  secrets: Secrets;
}

export async function recordingOf(
  traffic: Traffic,
  config: Config,
  key?: string,
  keepsShapes = false,
): Promise<Recording> {
  const { request, response, latency, forwarded, timings } = traffic;
  const secrets = new Secrets(config.record, keepsShapes);
  const when = await whenOf(request, config, secrets, key);
  const sentHeaders = forwarded && secrets.inHeaders(forwarded.headers);
  // Noted before the body is searched, which may repeat a cookie.
  secrets.inHeaders(response.headers);
  const contentType = response.headers['content-type'] as string | undefined;
  // The second pass finds the copies of what the first one found.
  const redacted = secrets.inBody(secrets.inBody(response.body, contentType), contentType);
  const { 'content-type': type, ...headers } = secrets.inHeaders(
    stableHeaders(response.headers, config.record?.dropHeaders),
  );
  const indented = isJsonType(contentType) ? indentedJson(redacted, contentType as string) : undefined;
  const details = config.record?.details &&
    forwarded &&
    sentHeaders && {
      request: {
        method: request.method,
        url: secrets.inPairs(forwarded.url),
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
      type: type as string | undefined,
      headers: Object.keys(headers).length > 0 ? headers : undefined,
      ...traffic.pace,
      latency: latency === undefined ? undefined : Math.max(0, Math.round(latency)),
    },
    body: indented ?? redacted,
    isJson: indented !== undefined || redacted.length === 0,
    secrets,
  };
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
