import type { HeaderMap } from '../rules/types';

const LINK_FIELD =
  /("[^"\\]{0,80}?(?:url|uri|href|link|next|prev|previous|first|last|self|page)"\s*:\s*")(https?:[^"]*)/gi;

/** Gives the URL to put in a link's place, or nothing to keep it. */
export type Relink = (url: string) => string | undefined;

/** For the links that start with `from`. */
export function movedFrom(from: string, to: string): Relink {
  return (url) =>
    url.startsWith(from) && /^([/?#]|$)/.test(url.slice(from.length)) ? to + url.slice(from.length) : undefined;
}

export function relinkedHeaders(headers: HeaderMap, relink: Relink): HeaderMap {
  const result = { ...headers };
  const each = (value: string | string[], change: (line: string) => string): string | string[] =>
    Array.isArray(value) ? value.map(change) : change(value);
  for (const name of ['location', 'content-location', 'operation-location'])
    if (result[name]) result[name] = each(result[name], (url) => relink(url) ?? url);
  if (result.link)
    result.link = each(result.link, (line) => line.replace(/(?<=<)[^<>]+(?=>)/g, (url) => relink(url) ?? url));
  return result;
}

/** Changes fields that are named like a link. Any other may be an identifier, such as an issuer's. */
export function relinkedJson(text: string, relink: Relink): string {
  return text.replace(LINK_FIELD, (all, start, spelt: string) => {
    const moved = relink(spelt.replaceAll('\\/', '/'));
    return moved === undefined ? all : start + moved;
  });
}
