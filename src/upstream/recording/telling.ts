import { addTo } from '../../core/groups';
import type { Traffic } from '../../formats/traffic';
import { tellingHeaders } from './identity';

/**
 * For traffic that is all there to see: a header counts only where it does tell two requests apart, so that any other
 * client is answered too. Gives the headers for one of them.
 */
export function tellingAmong(all: Traffic[]): (traffic: Traffic) => string[] {
  const nameOf = ({ request }: Traffic): string => `${request.method} ${request.host} ${request.url}`;
  const byRequest = new Map<string, Traffic[]>();
  for (const traffic of all) addTo(byRequest, nameOf(traffic), traffic);
  const telling = new Map<string, string[]>();
  for (const [name, alike] of byRequest) {
    const differs = (header: string): boolean =>
      new Set(alike.map(({ request }) => String(request.headers[header]))).size > 1;
    telling.set(
      name,
      [...new Set(alike.flatMap(tellingHeaders))].filter((header) => header === 'range' || differs(header)),
    );
  }
  return (traffic) => telling.get(nameOf(traffic)) ?? [];
}
