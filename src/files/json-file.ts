import { messageOf } from '../core/errors';
import { isJson, parseJson5, reformatJson } from '../core/json';
import type { Violation } from '../core/rules/validate';
import { fitsInHeap, MORE_HEAP_ADVICE } from '../node/heap';
import { FileError, type Position } from './errors';
import { positionAt, readBytes, readText } from './text';

/** The value of a JSON or JSON5 file; undefined for a blank one. */
export function readJsonFile(file: string): unknown {
  return parseJsonFile(file, readJsonText(file));
}

/** The text of a file that is about to be parsed. */
export function readJsonText(file: string): string {
  const bytes = readBytes(file);
  if (!fitsInHeap(bytes)) throw new FileError(file, `it would not fit in memory once parsed. ${MORE_HEAP_ADVICE}`);
  return readText(file, bytes);
}

export function parseJsonFile(file: string, text: string): unknown {
  const value = parseLenientJsonFile(file, text);
  refuseNonFinite(file, text);
  return value;
}

/** JSON5 has NaN and Infinity, which a reply would carry as null. */
export function refuseNonFinite(file: string, text: string): void {
  if (!/NaN|Infinity/.test(text) || isJson(text)) return;
  try {
    reformatJson(text);
  } catch (error) {
    const offset = text.search(/(?<=[:,[]\s{0,200})[-+]?(NaN|Infinity)\b/);
    throw new FileError(file, messageOf(error), { line: positionAt(text, offset).line });
  }
}

/** For a spec, a HAR or what code imports, where `"maximum": Infinity` does no harm. */
export function parseLenientJsonFile(file: string, text: string): unknown {
  if (!/\S/.test(text)) return undefined;
  try {
    return parseJson5(text);
  } catch (error) {
    const { lineNumber: line, columnNumber: column } = error as { lineNumber?: number; columnNumber?: number };
    const detail = messageOf(error).replace(/^JSON5: | at \d+:\d+$/g, '');
    throw new FileError(file, `not valid JSON: ${detail}. ${adviceFor(text, detail)}`, { line, column });
  }
}

function adviceFor(text: string, detail: string): string {
  if (/^<{7} /m.test(text)) return 'Resolve the merge conflict.';
  if (/^```/m.test(text)) return 'Remove the ``` lines of Markdown.';
  if (/[“”‘’]/.test(detail)) return 'Use straight quotes.';
  return 'Look for a missing comma, quote or bracket.';
}

/** Makes the error of a file that breaks its schema, which points at the line. */
export function invalidFile(file: string): (violations: Violation[]) => FileError {
  return (all) =>
    new FileError(file, all.map(({ message }) => message).join(' '), positionOfKey(file, all[0]?.path ?? []));
}

/** Where the value at `path` is written in a JSON, YAML or code file, as nearly as a search for its keys can tell. */
export function positionOfKey(file: string, path: readonly PropertyKey[]): Position {
  let text: string;
  try {
    text = readText(file);
  } catch {
    return {};
  }
  let offset = 0;
  for (const key of path) {
    const rest = text.slice(offset);
    offset += Math.max(0, typeof key === 'number' ? offsetOfItem(rest, key) : offsetOfKey(rest, String(key)));
  }
  return { line: positionAt(text, offset).line };
}

function offsetOfKey(text: string, key: string): number {
  return text.search(new RegExp(`(?<![\\w$-])${key.replace(/[^\w]/g, '\\$&')}["']?\\s*:`));
}

function offsetOfItem(text: string, index: number): number {
  let depth = 0;
  let commas = 0;
  for (const found of text.matchAll(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|[[\]{}(),]\s*/g)) {
    const char = found[0][0] as string;
    if (depth === 0 && char !== '[') continue;
    if ('[{('.includes(char)) depth++;
    else if (']})'.includes(char)) depth--;
    else if (char === ',' && depth === 1) commas++;
    if (depth === 1 && commas === index) return found.index + found[0].length;
  }
  return -1;
}
