// The two functions of the cookie package that a page needs.

import { decodeLeniently } from '../../../core/rules/url-path';

const ATTRIBUTES = [
  'Max-Age',
  'Domain',
  'Path',
  'Expires',
  'HttpOnly',
  'Secure',
  'Partitioned',
  'Priority',
  'SameSite',
];

export function parse(header: string): Record<string, string> {
  const cookies: Record<string, string> = Object.create(null);
  for (const [, name = '', value = ''] of header.matchAll(/(?:^|;)([^=;]*)=([^;]*)/g))
    cookies[name.trim()] ??= decodeLeniently(value.trim());
  return cookies;
}

export function serialize(name: string, value: string, options: Record<string, unknown>): string {
  const attributes = ATTRIBUTES.flatMap((attribute) => {
    const given = options[attribute.replace('-', '').replace(/./, (first) => first.toLowerCase())];
    if (!given && given !== 0) return [];
    return given === true ? attribute : `${attribute}=${given instanceof Date ? given.toUTCString() : given}`;
  });
  return [`${name}=${encodeURIComponent(value)}`, ...attributes].join('; ');
}
