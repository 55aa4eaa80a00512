// The status, delay and headers of a meta file, as the text of three fields.

import { parseHeaderLines } from './header-lines';
import { isObject, objectIn, withKey } from './json-text';

export interface MetaFields {
  status: string;
  delay: string;
  headers: string;
}

export type FieldMistakes = Partial<MetaFields>;

/** Undefined while the text is no object. */
export function fieldsOf(text: string): MetaFields | undefined {
  const meta = objectIn(text);
  if (!meta) return undefined;
  const lines = Object.entries(isObject(meta.headers) ? meta.headers : {}).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}: ${value}`),
  );
  return { status: String(meta.status ?? ''), delay: [meta.delay ?? []].flat().join('-'), headers: lines.join('\n') };
}

/** Only what differs from the text is written into it. A field with a mistake changes nothing. */
export function withFields(text: string, fields: MetaFields): { text: string; mistakes: FieldMistakes } {
  const before = fieldsOf(text) as MetaFields;
  const mistakes: FieldMistakes = {};
  let result = text;
  const changes = {
    status: () => withKey(result, ['status'], parseStatus(fields.status.trim())),
    delay: () => withKey(result, ['delay'], parseDelay(fields.delay.trim())),
    headers: () => withHeaders(result, fields.headers),
  };
  for (const name of ['status', 'delay', 'headers'] as const) {
    try {
      if (fields[name].trim() !== before[name].trim()) result = changes[name]();
    } catch (error) {
      mistakes[name] = (error as Error).message;
    }
  }
  return { text: result, mistakes };
}

function parseStatus(text: string): number | undefined {
  if (/^([2-9]\d\d)?$/.test(text)) return text ? Number(text) : undefined;
  throw new Error('The status is a number from 200 to 999.');
}

function parseDelay(text: string): unknown {
  if (text === '' || text === 'recorded') return text || undefined;
  const [, min, max] = /^(\d{1,9}(?:\.\d+)?)(?:\s*[-–]\s*(\d{1,9}(?:\.\d+)?))?$/.exec(text) ?? [];
  if (min && !max) return Number(min);
  if (Number(min) <= Number(max)) return [Number(min), Number(max)];
  throw new Error('The delay is milliseconds, such as 300, or a range such as 100-300.');
}

function withHeaders(text: string, lines: string): string {
  const wanted = new Map<string, string[]>();
  for (const [name, value] of parseHeaderLines(lines)) wanted.set(name, [...(wanted.get(name) ?? []), value]);
  if (wanted.size === 0) return withKey(text, ['headers'], undefined);
  const { headers } = objectIn(text) ?? {};
  const had = new Map(Object.entries(isObject(headers) ? headers : {}));
  const valuesOf = (name: string): string[] => [had.get(name) ?? []].flat().map((value) => String(value).trim());
  let result = text;
  for (const [name, values] of wanted)
    if (!had.has(name) || valuesOf(name).join('\n') !== values.join('\n'))
      result = withKey(result, ['headers', name], values.length > 1 ? values : values[0]);
  for (const name of had.keys()) if (!wanted.has(name)) result = withKey(result, ['headers', name], undefined);
  return result;
}
