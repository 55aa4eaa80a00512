export interface StoreAddress {
  /** For the client. */
  url: string;
  /** With no credentials. */
  shown: string;
  /** Starts each key and channel. */
  prefix: string;
}

/** It goes up when a release can no longer share keys with an earlier one. */
const FORMAT = 'v1';

export function isStoreUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname, pathname, searchParams, hash } = new URL(text);
  const isKnown = ([name, value]: [string, string]): boolean => name === 'prefix' && /^[\w.:-]{1,100}$/.test(value);
  const hasGoodEscapes = !/%(?![\da-f]{2})/i.test(text);
  return (
    /^rediss?:$/.test(protocol) &&
    !!hostname &&
    /^(\/\d*)?$/.test(pathname) &&
    !hash &&
    hasGoodEscapes &&
    [...searchParams].every(isKnown)
  );
}

export function parseStoreUrl(text: string): StoreAddress {
  const url = new URL(text);
  const { protocol, host, pathname, searchParams } = url;
  // Channels know no databases, so the number is part of every name.
  const database = Number(pathname.slice(1)) ? `${pathname.slice(1)}:` : '';
  const prefix = `${searchParams.get('prefix') ?? 'mihawk'}:${FORMAT}:${database}`;
  url.search = '';
  return { url: url.href, shown: `${protocol}//${host}${pathname}`, prefix };
}
