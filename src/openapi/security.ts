import { ownValue } from '../core/json';
import type { RequestView } from '../core/rules/types';
import type { Node } from './document';
import type { Operation } from './operations';

/** What a request lacks, in words, and the challenges for its 401. Any value counts, since a mock has no accounts. */
export function missingCredentials(
  { security }: Operation,
  request: RequestView,
): { wanted: string; challenges: string[] } | undefined {
  if (security.length === 0 || security.some((schemes) => schemes.every((scheme) => isGiven(scheme, request))))
    return undefined;
  const challenges = security.flat().flatMap((scheme) => httpSchemeOf(scheme) ?? []);
  return {
    wanted: security.map((schemes) => schemes.map(describe).join(' and ')).join(', or '),
    challenges: [...new Set(challenges)].map((name) => `${name} realm="mihawk"`),
  };
}

function httpSchemeOf({ type, scheme }: Node): string | undefined {
  const name =
    type === 'http' ? String(scheme) : type === 'basic' ? type : /^(oauth2|openIdConnect)$/.test(type) ? 'bearer' : '';
  return /^[\w-]+$/.test(name) ? name.charAt(0).toUpperCase() + name.slice(1).toLowerCase() : undefined;
}

/** True for a scheme that cannot be judged, such as mutual TLS. */
function isGiven(scheme: Node, { headers, query, cookies }: RequestView): boolean {
  const name = String(scheme.name);
  if (scheme.type === 'apiKey')
    return Boolean(
      scheme.in === 'header'
        ? ownValue(headers, name.toLowerCase())
        : ownValue(scheme.in === 'query' ? query : cookies, name),
    );
  const wanted = httpSchemeOf(scheme);
  const [, given, credentials = ''] = /^(\S+) +(\S.*)$/.exec(String(headers.authorization ?? '')) ?? [];
  if (!wanted) return true;
  return (
    given?.toLowerCase() === wanted.toLowerCase() &&
    (wanted !== 'Basic' || Buffer.from(credentials, 'base64').includes(':'))
  );
}

function describe(scheme: Node): string {
  if (scheme.type === 'apiKey') return `an API key in the ${scheme.in} "${scheme.name}"`;
  return httpSchemeOf(scheme) ? `${httpSchemeOf(scheme)} authorization` : String(scheme.type);
}
