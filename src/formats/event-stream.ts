// The text of server-sent events (HTML standard §9.2).

import { isPlainObject, stringifyJson } from '../core/json';
import { stringifyData } from '../core/rules/json-data';
import type { Message } from '../core/scope/connection';
import { bytesOf } from '../node/bytes';

const EVENT_KEYS = ['data', 'event', 'id', 'retry'];

/** An object with `data` and no keys but an event's is that event. Anything else is an event's data. */
export function formatEvent(item: unknown): string {
  const isEvent = isPlainObject(item) && 'data' in item && Object.keys(item).every((key) => EVENT_KEYS.includes(key));
  const { data, ...fields } = isEvent ? item : { data: item };
  const head = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${String(value).replace(/[\r\n]+/g, ' ')}\n`,
  );
  const text = typeof data === 'string' ? data : (bytesOf(data)?.toString() ?? stringifyData(data));
  return `${head.join('')}${text
    .split(/\r\n?|\n/)
    .map((line) => `data: ${line}\n`)
    .join('')}\n`;
}

/** Each event's text, with its blank line. A last one that lacks it gets it. */
export function splitEvents(text: string): string[] {
  return text
    .replace(/\r\n?/g, '\n')
    .split(/\n{2,}/)
    .map((block) => block.replace(/^\n|\n$/g, ''))
    .filter((block) => block.trim() !== '')
    .map((block) => `${block}\n\n`);
}

export function idOfEvent(event: string): string | undefined {
  // Not the `m` flag, to which U+2028 inside the data ends a line too.
  return [...event.matchAll(/(?:^|\n)id(?:: ?([^\n]*))?(?=\n|$)/g)].at(-1)?.[1];
}

/** What Control pushes. */
export function formatMessage({ json, text, base64, event, id }: Message): string {
  return formatEvent({ event, id, data: text ?? base64 ?? stringifyJson(json) });
}
