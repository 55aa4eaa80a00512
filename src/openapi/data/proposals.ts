// Values for one schema that holds no others, best first. openapi-sampler knows formats, and randexp patterns.

import { sample as sampleWithLibrary } from 'openapi-sampler';
import RandExp from 'randexp';
import { type Field, nthOf, slugOf } from '../../generate/field';
import { like } from '../../generate/likeness';
import { believableNumber } from '../../generate/numbers';
import { believableText } from '../../generate/text';
import type { Node } from '../document';
import { withoutBigInts } from '../json-schema';

const MAX_TEXT = 10_000;

/** What the schema itself suggests. */
export function givenValues(keywords: Node, field: Field): unknown[] {
  const { example, examples, default: preset, enum: allowed, const: only } = keywords;
  const { nth } = field;
  const listed = Array.isArray(allowed) ? allowed.map((_, index) => nthOf(allowed, index + nth)) : [];
  // Editors write "string" where the author gave no example.
  const suggested = [example, ...(Array.isArray(examples) ? examples : []), preset === '' ? undefined : preset].filter(
    (value) => value !== undefined && value !== null && value !== 'string',
  );
  const own = nth < suggested.length - Number(preset !== undefined) ? suggested[nth] : like(suggested[0], field);
  const values = [only, ...(nth > 0 ? [...listed, own, ...suggested] : [...suggested, ...listed])];
  const present = values.filter((value) => value !== undefined && value !== null);
  if (preset === null && nth === 0 && suggested.length === 0) return [null, ...present];
  return [...present, ...(listed.includes(null) || only === null ? [null] : [])];
}

export function* textsFor(keywords: Node, field: Field): Generator<string> {
  const { nth } = field;
  const text = believableText(field);
  const { minLength = 0, maxLength, pattern, format } = withoutBigInts(keywords) as Node;
  yield text;
  if (typeof pattern === 'string') yield* [text.toLowerCase(), text.toUpperCase(), slugOf(text)];
  if (typeof format === 'string')
    yield String(sampleWithLibrary({ type: 'string', format, minLength, maxLength }, { quiet: true }));
  if (typeof pattern === 'string') yield* textsMatching(pattern, minLength, nth);
  yield text.padEnd(Math.min(MAX_TEXT, minLength), ` ${text}`).slice(0, maxLength);
  for (const char of ['a', 'A', '1']) yield char.repeat(Math.min(MAX_TEXT, minLength || 1));
}

/** Ever longer tries, from a fixed seed. */
function* textsMatching(pattern: string, minLength: number, nth: number): Generator<string> {
  // randexp spells out a count in full, and takes `{1,65535}` as leave to go that far.
  if (/\{\d{5,}[,}]/.test(pattern)) return;
  const modest = pattern.replace(/(\{\d+),\d{3,}\}/g, '$1,}');
  let seed = nth + 1;
  for (const max of [4, 4, 8, 8, 2, 1, 16, minLength, minLength, minLength + 2, minLength * 2, minLength * 2]) {
    let maker: RandExp;
    try {
      maker = new RandExp(modest);
    } catch {
      // The validator warns of a pattern that cannot be read.
      return;
    }
    maker.max = Math.min(max, 200);
    maker.randInt = (from, to) => {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      return from + Math.floor((seed / 2 ** 32) * (to - from + 1));
    };
    yield maker.gen();
  }
}

export function* numbersFor(keywords: Node, isWhole: boolean, field: Field): Generator<number> {
  const { nth } = field;
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = withoutBigInts(keywords) as Node;
  const low = typeof exclusiveMinimum === 'number' ? exclusiveMinimum : minimum;
  const high = typeof exclusiveMaximum === 'number' ? exclusiveMaximum : maximum;
  const step = multipleOf ?? 1;
  const believable = believableNumber(field, isWhole);
  for (const near of [believable, low + nth * step, low + step, low, high - step, high, (low + high) / 2, 0]) {
    const value = multipleOf ? Number((Math.ceil(near / step) * step).toPrecision(14)) : near;
    if (Number.isFinite(value)) yield isWhole ? Math.round(value) : value;
  }
}
