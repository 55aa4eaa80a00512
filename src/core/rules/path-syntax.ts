// Reads a path pattern as users of globs and of Express 4 and 5 write them. Whatever is not a glob is set aside as a
// plain word, picomatch compiles the rest, and the words are then replaced by their regular expressions.

import { messageOf, UserError } from '../errors';
import { show } from '../json';
import { platform } from '../platform';
import { wordsIn } from './word-index';

/** Completes the sentence "The path …". */
export class PatternMistake extends UserError {}

export interface SyntaxOptions {
  /** Each wildcard is a numbered group. */
  capture?: boolean;
  /** For a key of `routes.*`, which may begin with `!`, or join whole routes with `|`. */
  isKey?: boolean;
  /** Whether `/*name` is Express 5's rest of the path, and not a glob for what ends in "name". */
  isRest?(name: string): boolean;
}

export interface PathExpression {
  pattern: RegExp;
  /** Group `p0` is the first of these, and so on. A name may stand twice, in alternatives. */
  params: string[];
  /** The whole segments that every matching path starts with. `null` is any. */
  prefix: (string | null)[];
  /** Texts that every matching path has somewhere after that prefix. */
  words: string[] | undefined;
  /** False for literals and whole-segment params, which match in linear time. */
  mayBacktrack: boolean;
}

const NAME = '[\\p{L}_$][\\p{L}\\p{N}_$]*';
const COLON_PARAM = new RegExp(`:(?:(${NAME})|"([^"]+)")`, 'uy');
const BRACED_PARAM = new RegExp(`^(${NAME}(?:-\\w+)*)(?:([?*+])|:(.+))?$`, 'su');
const WORD_CHARACTER = /[\p{L}\p{N}]$/u;
const GLOB = /[*?{[]|[!@+]\(/;
/** Express has none of these, so with one of them `?` and `+` have their glob meaning alone. */
const ONLY_GLOB = /\*\*|\?\?|\{[^}]*(?:,|\.\.)|[!@]\(/;
const REGEX_SIGN = /\\[dwsDWS]|\.[*+]|\][*+{]|^\[.*\]$/;
const PLAIN_TEXT = /(?:[\w./-](?![?+{]))+/y;
const ANY_SEGMENT = '[^/]+?';
const MASK = /\uE000(\d+)\uE000/g;
const MOST_IN_RANGE = 1000;

export function compileExpression(text: string, options: SyntaxOptions = {}): PathExpression {
  const compile = (): PathExpression => new Reader(text, options).compile();
  // Long patterns and nested groups can take minutes to compile.
  return text.length > 200 || /\([^)]*\(/.test(text) ? platform.withinDeadline(show(text), compile) : compile();
}

class Reader {
  private at = 0;
  private masked = '';
  private hasGroup = false;
  private readonly masks: string[] = [];
  private readonly params: string[] = [];
  /** For each open group, by the place of its closing bracket: what is written there, and how much text that takes. */
  private readonly closers = new Map<number, { written: string; length: number }>();
  private readonly isOnlyGlob: boolean;

  constructor(
    private readonly text: string,
    private readonly options: SyntaxOptions,
  ) {
    this.isOnlyGlob = ONLY_GLOB.test(text);
  }

  compile(): PathExpression {
    while (this.at < this.text.length) {
      const written =
        this.closer() ??
        this.take(PLAIN_TEXT)?.[0] ??
        this.escape() ??
        this.colonParam() ??
        this.restParam() ??
        this.braces() ??
        this.brackets() ??
        this.parentheses() ??
        this.repeat() ??
        this.character();
      this.masked += written;
    }
    const { masked, masks, params } = this;
    const glob =
      GLOB.test(masked) || /^!|\|/.test(masked)
        ? globSource(masked, this.options.capture)
        : `^${escapeRegExp(masked)}$`;
    const isWholeParam = (segment: string): boolean =>
      /^\uE000\d+\uE000$/.test(segment) && /^\(\?<p\d+>\[\^\/\]\+\?\)$/.test(masks[Number(segment.slice(1, -1))] ?? '');
    const segments = masked
      .split('/')
      .filter(Boolean)
      .map((segment) => (isWholeParam(segment) ? null : segment));
    // A `{a/b,c}` or an optional param shifts what follows, so the prefix ends there.
    const firstOpen = segments.findIndex((segment) => segment && (GLOB.test(segment) || /[\uE000|]/.test(segment)));
    return {
      pattern: regExpOf(glob.replace(MASK, (_all, index) => masks[index] ?? '')),
      params,
      prefix: firstOpen < 0 ? segments : segments.slice(0, firstOpen),
      // What is in an optional group looks like any other text, so with one of those we cannot tell.
      words:
        firstOpen < 0 || this.hasGroup
          ? undefined
          : wordsIn(
              segments
                .slice(firstOpen)
                .map((each) => each ?? '*')
                .join('/'),
            ),
      mayBacktrack: firstOpen >= 0,
    };
  }

  private closer(): string | undefined {
    const found = this.closers.get(this.at);
    this.closers.delete(this.at);
    this.at += found?.length ?? 0;
    return found?.written;
  }

  private escape(): string | undefined {
    const [, regex, literal] = this.take(/(\\[dw](?:[+*?]|\{\d+,?\d*\})?)|\\(.)/suy) ?? [];
    if (regex) return this.mask(regex.replace('*', '[^/]*'));
    return literal && (literal === '/' ? literal : this.mask(escapeRegExp(literal)));
  }

  /** `:id`, with `(\d+)`, and with `?`, `*` or `+`. */
  private colonParam(): string | undefined {
    const found = this.peek(COLON_PARAM);
    if (!found) return undefined;
    const [written, plain, name = plain as string] = found;
    const after = this.at + written.length;
    const inner = this.text[after] === '(' ? this.inside(after) : undefined;
    const isConstraint = inner !== undefined && /[\\|[*+?{]|^\.+$/.test(inner) && !/^(?:\/|\.?:|')/.test(inner);
    if (plain && !isConstraint && !/(?:^|[/.\-(@=,_~'{])$/.test(this.text.slice(0, this.at))) {
      // `/things:batchGet` is a fixed name, but `/v:version` answers `/v2` too.
      if (!/(?:^|\/)[\p{L}\p{N}_-]+$/u.test(this.masked)) return undefined;
      this.at = after;
      return this.mask(`(?:${escapeRegExp(written)}|${this.group(name, '\\d[^/]*?')})`);
    }
    if (inner === undefined && /^\([^)]*\\/.test(this.text.slice(after)))
      throw new PatternMistake(`must close the bracket after :${name}`);
    const isWord = inner !== undefined && /^[\w-]+$/.test(inner);
    this.at = after + (isConstraint || isWord ? inner.length + 2 : 0);
    // `/:type(user)` is that one value to Express, and `/:set(1)` a key in brackets to OData.
    if (isWord) return this.param(name, inner, this.take(/\?/y)?.[0], `\\(${inner}\\)`);
    const modifier = this.take(/\?(?!\()|[*+](?=\/|$)/y)?.[0];
    return this.param(name, isConstraint ? constraintOf(inner, name) : ANY_SEGMENT, modifier);
  }

  /** Express 5's `*path`, and the folder's own `[...path]`. */
  private restParam(): string | undefined {
    const [written, starred, name = starred] =
      this.peek(/(?<=\/\{?)(?:\*([a-z]\w*)|\[\.\.\.(\w+)\])(?=[/{}]|$)/y) ?? [];
    const isGlob =
      starred && this.text[this.at - 1] === '/' && this.closers.size === 0 && this.options.isRest?.(starred) === false;
    if (!written || !name || isGlob) return undefined;
    this.at += written.length;
    return this.param(name, '.+');
  }

  /** `{id}` as in OpenAPI and hapi, and Express 5's optional `{/:id}`. A list or a range is picomatch's. */
  private braces(): string | undefined {
    const inner = this.text[this.at] === '{' ? this.inside(this.at) : undefined;
    if (inner === undefined) return undefined;
    const [, name, modifier, constraint] = BRACED_PARAM.exec(inner) ?? [];
    if (name) {
      const followsWord = WORD_CHARACTER.test(this.masked);
      this.at += inner.length + 2;
      if (!followsWord || constraint)
        return this.param(name, constraint ? constraintOf(constraint, name) : ANY_SEGMENT, modifier);
      // `/user{s}` is optional text to Express, and `/file{id}.png` a param to hapi.
      return this.mask(`(?:\\{?${escapeRegExp(name)}\\}?|${this.group(name, '\\d[^/]*?')})?`);
    }
    const isOptional = /^[/.:*-]./.test(inner) && !/,|\.\./.test(inner.replace(/\{.*\}/, ''));
    return isOptional ? this.open(inner, '(?:\\{?', '\\}?)?') : undefined;
  }

  private brackets(): string | undefined {
    return this.take(/\[(?:\[:\w+:\]|\\.|[^\]])+\]\+?/sy)?.[0];
  }

  /** Text, as in `/Products(1)`, unless they hold alternatives or a regular expression, or are optional. */
  private parentheses(): string | undefined {
    const sign = this.peek(/[@!+*?]?\(/y)?.[0];
    const inner = sign && this.inside(this.at + sign.length - 1);
    if (!sign || inner === undefined) return undefined;
    if (sign.length > 1) {
      this.closers.set(this.at + inner.length + 2, { written: ')', length: 1 });
      this.at += 2;
      return sign;
    }
    const repeat = /^[?+]/.exec(this.text.slice(this.at + inner.length + 2))?.[0] ?? '';
    const start = this.options.capture ? '(' : '(?:';
    if (REGEX_SIGN.test(inner) || (inner === '*' && this.masked.endsWith('/'))) {
      const regex = constraintOf(inner, 'its group');
      this.at += inner.length + 2 + repeat.length;
      return this.mask(`${start}${regex}|\\((?:${regex})\\))${repeat}`);
    }
    const isOptional = /^(?:\/|\.:)/.test(inner) && !inner.includes('|');
    // OData's brackets always follow a name.
    if (!repeat && !isOptional && !/\||^\*+$/.test(inner) && !/(^|[/ ])$/.test(this.masked)) return undefined;
    return this.open(inner, `(?:\\(?${start}`, `)\\)?)${repeat || (isOptional ? '?' : '')}`, repeat.length);
  }

  /** Express 4's `ab?cd`, `ab+cd`, `ab{2}cd` and final `/?`, each beside what it means in a glob. */
  private repeat(): string | undefined {
    if (this.isOnlyGlob) return undefined;
    if (this.take(/\/\?$/y)) return this.mask('(?:/[^/]?)?');
    const [, optional, letter = optional, sign] =
      this.take(/((?<=\w)[a-z](?=\?)|[a-z](?=\?[a-z]))\?(?![.(])|([a-z])(\+(?![+(])|\{\d+\})/iy) ?? [];
    return (
      letter &&
      this.mask(optional ? `(?:${letter}[^/]?)?` : `(?:${letter}${escapeRegExp(sign as string)}|${letter}${sign})`)
    );
  }

  private character(): string {
    const char = this.text[this.at++] as string;
    // To picomatch a bar is "or" even in `/auth0|123/*`.
    const isOr =
      char === '|' &&
      (this.closers.size > 0 ||
        ((this.options.isKey || GLOB.test(this.text)) && /^[A-Z]* ?\//.test(this.text.slice(this.at))));
    if (isOr) return [...this.closers.values()].at(-1)?.written.startsWith('\uE000') ? this.mask('|') : char;
    return /[()|"+\\\uE000]/.test(char) ? this.mask(escapeRegExp(char)) : char;
  }

  /** `suffix` is a second reading, in which any value is followed by that text. */
  private param(name: string, value: string, modifier = '', suffix?: string): string {
    if (this.params.includes(name))
      throw new PatternMistake(`must give each param a name of its own, but has :${name} twice`);
    let source = this.group(name, /[*+]/.test(modifier) ? `(?:${value})(?:/(?:${value}))*` : value);
    if (suffix) source = `(?:${source}|${this.group(name, ANY_SEGMENT)}${suffix})`;
    if (modifier !== '?' && modifier !== '*') return this.mask(source);
    const endsSegment = /^(?:[/{]|$)/.test(this.text.slice(this.at));
    const lead = (endsSegment ? /[/.]$/ : /\.$/).exec(this.masked)?.[0] ?? '';
    this.masked = this.masked.slice(0, this.masked.length - lead.length);
    return this.mask(`(?:${escapeRegExp(lead)}${source})?`);
  }

  private group(name: string, source: string): string {
    return `(?<p${this.params.push(name) - 1}>${source})`;
  }

  private open(inner: string, opening: string, closing: string, more = 0): string {
    this.hasGroup = true;
    this.closers.set(++this.at + inner.length, { written: this.mask(closing), length: 1 + more });
    return this.mask(opening);
  }

  /** The text between the bracket at `start` and its partner. */
  private inside(start: number): string | undefined {
    const [opening, closing] = this.text[start] === '(' ? '()' : '{}';
    let depth = 0;
    for (const found of this.text.slice(start).matchAll(/\\.|\[(?:\\.|[^\]])*\]|[(){}]/gs)) {
      if (found[0] === opening) depth++;
      else if (found[0] === closing && --depth === 0) return this.text.slice(start + 1, start + found.index);
    }
    return undefined;
  }

  private mask(source: string): string {
    return `\uE000${this.masks.push(source) - 1}\uE000`;
  }

  private peek(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at;
    return sticky.exec(this.text);
  }

  private take(sticky: RegExp): RegExpExecArray | null {
    const found = this.peek(sticky);
    this.at += found?.[0].length ?? 0;
    return found;
  }
}

/** A user's regular expression, fit to stand inside ours. */
function constraintOf(written: string, name: string): string {
  const source = written.replace(/^\*$/, '.*').replace(/^\^|(?<!\\)\$$/g, '');
  regExpOf(source, name);
  if (/\\(?:[1-9]|k<)/.test(source))
    throw new PatternMistake(`cannot have a backreference in ${name}. Use {"$regex": "…"}`);
  return source.replace(/\\.|\[(?:\\.|[^\]])*\]|(\((?:\?<\w+>|(?!\?)))/gs, (all, group) => (group ? '(?:' : all));
}

function regExpOf(source: string, part = 'it'): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw new PatternMistake(`has a bad regular expression in ${part}: ${messageOf(error).replace(/^.*: /s, '')}`);
  }
}

/** Picomatch, loaded on first use. Dot segments are ordinary in a URL, and `\` is no separator there. */
function globSource(glob: string, capture = false): string {
  const picomatch: typeof import('picomatch') = require('picomatch');
  const { source } = picomatch.makeRe(glob, { capture, dot: true, windows: false, posix: true, expandRange });
  // Picomatch takes such a glob without a word, and matches nothing with it.
  if (source === '$^')
    throw new PatternMistake('must be a valid glob: look for an unclosed bracket, or a range such as [z-a]');
  return source;
}

/** Picomatch would read `{1..12}` as one character. */
function expandRange(from: string, to: string, step?: unknown): string {
  if (!/^\d+$/.test(from + to)) return `[${[from, to].sort().join('-')}]`;
  const [low, high] = [Math.min(+from, +to), Math.max(+from, +to)];
  if (high - low > MOST_IN_RANGE)
    throw new PatternMistake(`may have ${MOST_IN_RANGE} numbers in a range. Write :name(\\d+)`);
  const width = /^0\d/.test(from) || /^0\d/.test(to) ? Math.max(from.length, to.length) : 0;
  const numbers = Array.from({ length: high - low + 1 }, (_, index) => low + index);
  const kept = numbers.filter((number) => (number - +from) % (Number(step) || 1) === 0);
  return `(?:${kept.map((number) => String(number).padStart(width, '0')).join('|')})`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
