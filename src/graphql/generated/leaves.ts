// Ids and other scalars, by their type's name and their field's.

import { type GraphQLLeafType, type GraphQLObjectType, isEnumType } from 'graphql';
import { type Field, hashOf, nthOf, wordsOf } from '../../generate/field';
import { uuidOf } from '../../generate/ids';
import { believableFlag, believableNumber } from '../../generate/numbers';
import { believableText } from '../../generate/text';

/** Relay asks that no two things of any types share an id. */
function hasGlobalIds(type: GraphQLObjectType | undefined): boolean {
  return type?.getInterfaces().some(({ name }) => name === 'Node') ?? false;
}

export function idOf(type: GraphQLObjectType | undefined, nth: number): string {
  return hasGlobalIds(type) ? btoa(`${type?.name}:${nth + 1}`) : String(nth + 1);
}

/** From base64. Nothing, for what is none. */
export function decoded(text: string): string {
  return /^(?:[\w+/]{4})*(?:[\w+/]{2}==|[\w+/]{3}=)?$/.test(text) && !text.includes('_') ? atob(text) : '';
}

/** The other way round, so that a thing that was listed is the same when it is asked for by its id. */
export function readId(id: unknown): { nth: number; typeName?: string } {
  const text = String(id);
  if (/^[1-9]\d{0,8}$/.test(text)) return { nth: Number(text) - 1 };
  const [, typeName, number] = /^(\w+):(\d{1,9})$/.exec(decoded(text)) ?? [];
  if (typeName) return { nth: Math.max(0, Number(number) - 1), typeName };
  const [, counted] = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-a[\da-f]{3}-[\da-f]{4}0([\da-f]{7})$/.exec(text) ?? [];
  return { nth: counted ? Number.parseInt(counted, 16) : hashOf(text) % 1000 };
}

const FORMATS: [RegExp, string][] = [
  [/date ?time|timestamptz|instant|^timestamp$|^time$/, 'date-time'],
  [/date$/, 'date'],
  [/time$/, 'time'],
  [/\b(url|uri|link)$/, 'uri'],
  [/\bemail/, 'email'],
  [/decimal|money|numeric/, 'decimal'],
  [/duration/, 'duration'],
  [/ipv6/, 'ipv6'],
  [/\bip|^inet$/, 'ipv4'],
  [/base64|bytes/, 'byte'],
];

/** `holder` is the type of the thing whose id it is, if it is one. */
export function leafValue(type: GraphQLLeafType, field: Field, holder?: GraphQLObjectType): unknown {
  if (isEnumType(type)) {
    const values = type.getValues();
    const usual = values.filter(
      ({ name, deprecationReason }) => !deprecationReason && !/UNKNOWN|UNSPECIFIED/.test(name),
    );
    // Of all currencies or countries, the one that the other fields have.
    const fitting = usual.length > 20 ? type.getValue(believableText(field).toUpperCase()) : undefined;
    if (fitting) return fitting.value;
    return nthOf(usual.length > 0 ? usual : values, field.nth)?.value;
  }
  const words = wordsOf(type.name).replace(/^aws /, '');
  if (type.name === 'ID' || (type.name === 'String' && field.name === 'id')) return idOf(holder, field.nth);
  if (type.name === 'String')
    return /(^|[a-z])Id$|_id$/.test(field.name) ? idOf(holder, field.nth) : believableText(field);
  if (type.name === 'Boolean') return believableFlag(field);
  if (/\b(int|integer|long|bigint|smallint|int[248])$/.test(words) || type.name === 'AWSTimestamp') {
    const value = believableNumber(type.name === 'AWSTimestamp' ? { ...field, format: 'unix-time' } : field, true);
    return type.name === 'Int' && value >= 2 ** 31 ? Math.floor(value / 1000) : value;
  }
  if (/\b(float|double|float[48])$/.test(words)) return believableNumber(field, false);
  if (/json|object$|map$|^any$|dictionary/.test(words) && !/\bid$/.test(words))
    return type.name === 'AWSJSON' || words.endsWith('string') ? '{}' : {};
  if (words === 'void') return null;
  // Its end tells which one it is.
  if (/[ug]uid/.test(words)) return `${uuidOf(field).slice(0, -8)}0${field.nth.toString(16).padStart(7, '0')}`;
  const format = FORMATS.find(([pattern]) => pattern.test(words))?.[1];
  const byType = /\b(html|markdown|phone|color|currency|country|locale|time ?zone|oid|cursor|object id)\b/.exec(
    words,
  )?.[0];
  return believableText({
    ...field,
    format,
    name: !format && byType ? byType.replace('object id', 'oid') : field.name,
  });
}
