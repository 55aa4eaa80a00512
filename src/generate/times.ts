import { type Field, nthOf, wordsOf } from './field';
import { AGES } from './vocabulary';

const START = Date.UTC(2025, 2, 10, 9, 30);
const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

const TIME_WORD =
  /\b(at|on|time|timestamp|datetime|date|ts|utc|since|until|deadline|expiry|expiration|expires|created|updated|modified|accessed|birthday|dob|seen|period (start|end)|trial (start|end)|last (login|used|activity|sync|run))$|^(date|time) (?!zone|format|range|unit|type)/;
const SPAN =
  /\b(response|elapsed|wait|processing|execution|load|total|up|down|lead|cpu|run|idle|hold|real) time$|\bto live$/;

/** Days from a thing's start, so that it is created before it changes, and ends after both. */
const STAGES: [RegExp, number][] = [
  [/expir|until|valid to/, 3650],
  [/\b(end|ends|due|deadline|next|renew)/, 30],
  [/clos|complet|finish|ended|resolv|deliver|cancel|delet|archiv|merg/, 5],
  [/updat|modif|edit|chang|last|seen/, 6],
];

export function isTimeName(name: string): boolean {
  const words = wordsOf(name);
  return TIME_WORD.test(words) && !SPAN.test(words) && !/\b(depends|based|add|turn) on$/.test(words);
}

/** Most things have not come to such an end. */
export function isUsuallyUnset(name: string): boolean {
  return (
    /^(date )?(deleted|deletion|cancell?ed|archived|removed|banned|suspended|revoked)( (at|on|date|time))?$/.test(
      wordsOf(name),
    ) && isTimeName(name)
  );
}

export function timeOf({ name, nth }: Field): Date {
  const words = wordsOf(name);
  if (/birth|dob/.test(words)) return new Date(START - (nthOf(AGES, nth) * 365.25 + 20 + ((nth * 47) % 300)) * DAY);
  const days = STAGES.find(([pattern]) => pattern.test(words))?.[1] ?? 0;
  return new Date(START + ((nth % 90) * 3 + days) * DAY + ((nth * 137 + Math.abs(days) * 41) % 480) * MINUTE);
}

/** A time written as `sample` is: a day, an ISO time, or seconds or milliseconds since 1970. Undefined if it is none. */
export function timeLike(sample: unknown, time: Date): string | number | undefined {
  if (typeof sample === 'number') return sample > 1e11 ? time.getTime() : Math.floor(time.getTime() / 1000);
  if (typeof sample !== 'string' || !/^\d{4}-\d\d-\d\d([T ]|$)/.test(sample)) return undefined;
  const text = time.toISOString();
  if (sample.length === 10) return text.slice(0, 10);
  if (sample[10] === ' ') return text.slice(0, 19).replace('T', ' ');
  return sample.includes('.') ? text : text.replace(/\.\d+/, '');
}
