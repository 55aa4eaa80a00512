// Makes the fields of one thing agree with each other.

import { isPlainObject, type JsonObject } from '../core/json';
import { singular, wordsOf } from './field';
import { linkedName } from './ids';

const OWN_LINK = /^https:\/\/example\.com\/[\w-]+\/[^/]+$/;
const TAX_RATE = 0.1;

/** `mayHold` says whether a field may be given another value. */
export function agree(thing: JsonObject, mayHold: (name: string, value: unknown) => boolean): void {
  const set = (name: string | undefined, value: unknown): void => {
    if (name !== undefined && typeof thing[name] === typeof value && thing[name] !== value && mayHold(name, value))
      thing[name] = value;
  };
  const lists = Object.entries(thing).filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  for (const name of Object.keys(thing)) {
    const beside = thing[linkedName(name)];
    if (isPlainObject(beside) && beside !== thing[name]) set(name, beside.id);
    const counted = /^(.+) count$/.exec(wordsOf(name))?.[1];
    set(
      name,
      (counted && lists.find(([list]) => singular(wordsOf(list)) === singular(counted))?.[1].length) ?? thing[name],
    );
  }
  Object.assign(thing, withOwnLink(thing, thing.id));
  addUp(
    thing,
    lists.flatMap(([name, items]) => (/\b(items|lines)$/.test(wordsOf(name)) ? items.filter(isPlainObject) : [])),
    set,
  );
}

/** Its generated `url` ends in its id. */
export function withOwnLink(thing: JsonObject, id: unknown): JsonObject {
  const links = Object.entries(thing).filter(
    ([name, value]) => /^(url|uri|href|self|html url)$/.test(wordsOf(name)) && OWN_LINK.test(String(value)),
  );
  if (!/^[\w-]+$/.test(String(id ?? ''))) return thing;
  return {
    ...thing,
    ...Object.fromEntries(links.map(([name, link]) => [name, String(link).replace(/[^/]+$/, String(id))])),
  };
}

const numberNamed = (thing: JsonObject, pattern: RegExp): string | undefined =>
  Object.keys(thing).find((name) => typeof thing[name] === 'number' && pattern.test(wordsOf(name)));
const amountIn = (thing: JsonObject, pattern: RegExp): number | undefined =>
  thing[numberNamed(thing, pattern) ?? ''] as number | undefined;
const TOTAL = /^((line|grand) )?total( (price|amount|cost))?$/;

function priceOf(line: JsonObject): number | undefined {
  const price = amountIn(line, /^(unit )?price$/);
  return price && price * (amountIn(line, /^(quantity|qty)$/) ?? 1);
}

function addUp(thing: JsonObject, lines: JsonObject[], set: (name: string | undefined, value: number) => void): void {
  const setAmount = (pattern: RegExp, amount: number): void => {
    for (const value of [Math.round(amount), Math.round(amount * 100) / 100]) set(numberNamed(thing, pattern), value);
  };
  const net =
    lines.reduce((sum, line) => sum + (priceOf(line) ?? 0), 0) || (priceOf(thing) ?? amountIn(thing, /^sub ?total$/));
  if (!net) return;
  setAmount(/^sub ?total$/, net);
  setAmount(/^(tax|vat)( amount)?$/, net * TAX_RATE);
  setAmount(/^discount( amount)?$/, 0);
  setAmount(
    TOTAL,
    net + (amountIn(thing, /^(tax|vat)( amount)?$/) ?? 0) + (amountIn(thing, /^shipping( (cost|fee|amount))?$/) ?? 0),
  );
}
