import type { Traffic } from '../../formats/traffic';
import type { Secrets } from '../recording/secrets';

export function redactedTraffic(traffic: Traffic, secrets: Secrets): Traffic {
  const clean = <Message extends Traffic['request' | 'response']>(message: Message): Message => ({
    ...message,
    headers: secrets.inHeaders(message.headers),
    body: secrets.inBody(message.body, message.headers['content-type']?.toString()),
  });
  const pass = ({ request, response, latency }: Traffic): Traffic => ({
    request: { ...clean(request), url: secrets.inString(request.url) },
    response: clean(response),
    latency,
  });
  // The second pass finds the copies of what the first one found.
  return pass(pass(traffic));
}
