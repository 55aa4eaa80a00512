import type { Params } from '../rules/path-pattern';
import { escapeRegExp } from '../rules/path-syntax';
import { canonicalPath } from '../rules/url-path';
import { shortenName, unescapeName } from './names';

const PARAM = /\[(\.\.\.)?([\p{L}\p{N}_$-]+)\]/gu;

/** From most to least specific: `[id].png`, `[id]`, `[...path]`. */
export type PatternKind = 'affixed' | 'param' | 'rest';

export interface PatternSlot<Value> {
  kind: PatternKind;
  name: string;
  params: string[];
  pattern: RegExp;
  value: Value;
}

const NONE: never[] = [];

/** The routes, or the folders, of one directory, by the URL segment that reaches them. */
export class Slots<Value> {
  readonly patterns: PatternSlot<Value>[] = [];
  private readonly literals = new Map<string, Value[]>();

  add(name: string, value: Value): void {
    const found = hasParam(name) ? [...name.matchAll(PARAM)] : NONE;
    if (found.length === 0) {
      const key = unescapeName(name);
      this.literals.set(key, [...(this.literals.get(key) ?? NONE), value]);
      return;
    }
    const around = name.split(new RegExp(PARAM.source.replace(/\((?!\?)/g, '(?:'), 'u'));
    const isBare = found.length === 1 && around.join('') === '';
    this.patterns.push({
      kind: found.some((param) => param[1]) ? 'rest' : isBare ? 'param' : 'affixed',
      name,
      params: found.map((param) => param[2] as string),
      pattern: new RegExp(
        `^${around.map((text) => escapeRegExp(unescapeName(text))).join(isBare ? '(.*)' : '(.+)')}$`,
        's',
      ),
      value,
    });
    // More fixed text is more specific.
    this.patterns.sort((a, b) => b.pattern.source.length - a.pattern.source.length);
  }

  literal(segment: string): Value[] {
    return this.literals.get(segment) ?? this.literals.get(shortenName(segment)) ?? NONE;
  }
}

export function hasParam(name: string): boolean {
  return name.includes('[') && name.search(PARAM) >= 0;
}

export function capture(slot: PatternSlot<unknown>, text: string, before: Params): Params | undefined {
  const found = slot.pattern.exec(text);
  if (!found) return undefined;
  return { ...before, ...Object.fromEntries(slot.params.map((name, index) => [name, found[index + 1] as string])) };
}

/** `[id]` as `:id`, and `[...path]` as `*path`. */
export function displaySegment(name: string): string {
  return unescapeName(name.replace(PARAM, (_all, rest, param) => (rest ? `*${param}` : `:${param}`)));
}

/** A name as a canonical path segment, with a value in place of each param. */
export function fillSegment(name: string, valueFor: (param: string) => string): string {
  const values = paramNames(name).map((param) => valueFor(param));
  return canonicalPath(name.replace(PARAM, '\0')).replace(/\0/g, () => values.shift() ?? '\0');
}

export function paramNames(name: string): string[] {
  return [...name.matchAll(PARAM)].map((found) => found[2] as string);
}

export function replaceParams(name: string, valueFor: (param: string) => string): string {
  return name.replace(PARAM, (_all, _rest, param) => valueFor(param));
}
