// What `curl -d '{"a":1}'` sends. A real server would not read it as JSON either.

import { isJson } from '../json';
import { essenceOf, textIn } from './media-types';
import type { RequestView } from './types';

export const JSON_AS_FORM = 'the body is JSON, but was sent as a form. Add the header Content-Type: application/json.';

export function isJsonSentAsForm({ headers, rawBody }: Pick<RequestView, 'headers' | 'rawBody'>): boolean {
  if (essenceOf(headers['content-type'] as string | undefined) !== 'application/x-www-form-urlencoded') return false;
  const text = textIn(rawBody ?? '');
  return /^\s*[{[]/.test(text) && isJson(text);
}
