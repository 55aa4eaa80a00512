// Reading JSON5 as the server does, and changing one key of it while all other text stays.

import { type DocumentNode, type MemberNode, type ObjectNode, parse, type Token } from '@humanwhocodes/momoa';
import JSON5 from 'json5';

export interface Mistake {
  message: string;
  line: number;
  column: number;
}

/** A blank text is none, as an empty file is an empty reply. */
export function mistakeIn(text: string): Mistake | undefined {
  try {
    if (text.trim() && !isStrictJson(text)) JSON5.parse(text);
    return undefined;
  } catch (error) {
    const {
      message,
      lineNumber = 1,
      columnNumber = 1,
    } = error as Error & { lineNumber?: number; columnNumber?: number };
    return {
      message: message.replace(/^JSON5: |\\(?=["'])| at \d+:\d+$/g, ''),
      line: lineNumber,
      column: columnNumber,
    };
  }
}

/** Many times quicker than JSON5's parser, which counts at each key press. */
function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Undefined for text that holds anything but an object. */
export function objectIn(text: string): Record<string, unknown> | undefined {
  const value: unknown = mistakeIn(text) ? undefined : JSON5.parse(text.trim() || '{}');
  return isObject(value) ? value : undefined;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Sets the key at `path` in the text of an object, or with `undefined` removes it. Line ends must be \n. */
export function withKey(given: string, path: string[], value: unknown): string {
  if (!given.trim() && value === undefined) return given;
  const text = given.trim() ? given : '{}\n';
  const document = parse(text, { mode: 'json5', ranges: true, tokens: true });
  let object = document.body as ObjectNode;
  for (const [depth, key] of path.entries()) {
    // Of two with one name, the later counts.
    const member = object.members.findLast(({ name }) => (name.type === 'String' ? name.value : name.name) === key);
    const rest = path.slice(depth + 1);
    if (member?.value.type === 'Object' && rest.length > 0) object = member.value;
    else if (value === undefined)
      return member && rest.length === 0 ? withKey(without(text, document, member), path, undefined) : text;
    else {
      const written = inline(rest.reduceRight((inner: unknown, name) => ({ [name]: inner }), value));
      if (!member) return withMember(text, document, object, `${JSON.stringify(key)}: ${written}`);
      return splice(text, ...rangeOf(member.value), written);
    }
  }
  return text;
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${inline(item)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}

function rangeOf(node: Pick<Token, 'range'>): [number, number] {
  return node.range as [number, number];
}

function splice(text: string, start: number, end: number, inserted = ''): string {
  return text.slice(0, start) + inserted + text.slice(end);
}

/** The commas on either side of a member, looking past comments. */
function commasAround({ tokens = [] }: DocumentNode, member: MemberNode): { before?: Token; after?: Token } {
  const [start, end] = rangeOf(member);
  const code = tokens.filter(({ type }) => !type.endsWith('Comment'));
  const ifComma = (token: Token | undefined): Token | undefined => (token?.type === 'Comma' ? token : undefined);
  return {
    before: ifComma(code.findLast((token) => rangeOf(token)[1] <= start)),
    after: ifComma(code.find((token) => rangeOf(token)[0] >= end)),
  };
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset))?.[0] ?? '';
}

/** It goes last, after any comments, and is laid out as its neighbour is. */
function withMember(text: string, document: DocumentNode, object: ObjectNode, written: string): string {
  const [start, end] = rangeOf(object);
  const at = text.slice(0, end - 1).trimEnd().length;
  const last = object.members.at(-1);
  const outer = indentAt(text, start);
  const isOnLines = text.slice(at, end).includes('\n');
  if (!last) return splice(text, at, end - 1, `\n${outer}  ${written}\n${outer}`);
  const [lastStart, lastEnd] = rangeOf(last);
  const indent = text.slice(start, lastStart).includes('\n') ? indentAt(text, lastStart) : `${outer}  `;
  const { after } = commasAround(document, last);
  const added = splice(text, at, at, `${isOnLines ? `\n${indent}` : ' '}${written}${after ? ',' : ''}`);
  return after ? added : splice(added, lastEnd, lastEnd, ',');
}

/** Comments beside it stay. */
function without(text: string, document: DocumentNode, member: MemberNode): string {
  const { before, after } = commasAround(document, member);
  const [start, end] = rangeOf(member);
  const rest = after ? splice(text, ...rangeOf(after)) : text;
  const [head, tail] = [rest.slice(0, start), rest.slice(end).replace(/^[ \t]+/, '')];
  const trimmed = head.replace(/[ \t]+$/, '');
  const hadOwnLine = trimmed.endsWith('\n') && tail.startsWith('\n');
  const cut = hadOwnLine
    ? trimmed + tail.slice(1)
    : after && !tail.startsWith('\n')
      ? head + tail
      : trimmed + rest.slice(end);
  return before && !after ? splice(cut, ...rangeOf(before)) : cut;
}
