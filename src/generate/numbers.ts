import { type Field, hashOf, nthOf, singular, wordsOf } from './field';
import { isIdName } from './ids';
import { isTimeName, timeOf } from './times';
import { AGES, PLACES } from './vocabulary';

const PRICES = [19.99, 42.5, 7.25, 120, 64.9, 15.75];
const MONEY = /\b(price|amount|cost|balance|subtotal|fee|tax|cent)\b/;

const BY_NAME: [RegExp, number[]][] = [
  [/\bage$/, AGES],
  [/\b(salary|income|revenue|budget)$/, [54_000, 72_500, 48_000, 91_000]],
  [/\b(exp|expiry|expiration) year$/, [2035, 2034]],
  [/\byear$/, [2025, 2024, 2022, 2023]],
  [/\bmonth$/, [3, 7, 11]],
  [/\b(day|hour)$/, [10, 14, 7]],
  [/\blat(itude)?$/, PLACES.latitude],
  [/\b(lng|lon|longitude)$/, PLACES.longitude],
  [/\b(limit|per page|page size)$/, [20]],
  [/\b(offset|skip)$/, [0]],
  [/\b(rating|star|score)$/, [4.5, 4, 5, 3.5, 4.2]],
  [/\b(percent|percentage|progress)\b/, [75, 40, 100, 15]],
  [/\b(rate|ratio|probability|confidence)$/, [0.85, 0.4, 0.62]],
  [/\bwidth$/, [640, 1280]],
  [/\bheight$/, [480, 720]],
  [/\b(size|byte|length)$/, [2048, 18_432, 512, 73_216]],
  [/\b(duration|timeout|ttl|second|interval|expires in|time)$/, [3600, 300, 90]],
  [/\bport$/, [443, 8080]],
  [/\b(status|status code)$/, [200]],
  [/\b(quantity|qty)$/, [2, 1, 3]],
];
const COUNTS = [12, 4, 27, 8, 53, 3, 16];

export function believableNumber(field: Field, isWhole: boolean): number {
  const { name, nth, format = '', description = '' } = field;
  const words = singular(wordsOf(name));
  if (isIdName(name) || /^$|\b(number|index|position|order|rank|page|version|sequence)$/.test(words)) return nth + 1;
  const about = `${format} ${description}`;
  const isMs = /\b(ms|millis?)$/.test(words);
  if (isTimeName(isMs ? words.replace(/ \w+$/, '') : name) || /unix.?time|epoch/i.test(about))
    return timeOf(field).getTime() / (isMs || /millisecond/i.test(about) ? 1 : 1000);
  // A whole amount of money is in cents.
  if (MONEY.test(words) || (words === 'total' && !isWhole))
    return isWhole ? Math.round(nthOf(PRICES, nth) * 100) : nthOf(PRICES, nth);
  const values = BY_NAME.find(([pattern]) => pattern.test(words))?.[1];
  const value = values ? nthOf(values, nth) : nthOf(COUNTS, hashOf(words) + nth);
  return isWhole ? Math.round(value) : value;
}

/** A thing is in good order more often than not. */
export function believableFlag({ name, nth }: Field): boolean {
  const words = wordsOf(name);
  if (
    /\b(deleted|archived|disabled|locked|blocked|suspended|banned|error|failed|expired|deprecated|truncated|incomplete|unsorted|unpaged|empty)\b/.test(
      words,
    )
  )
    return false;
  return /^(ok|success|successful)$/.test(words) || nth % 2 === 0;
}
