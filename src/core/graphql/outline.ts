// The little that is needed of a GraphQL document to choose a mock, read without the graphql package.

export type OperationKind = 'query' | 'mutation' | 'subscription';

export interface Outline {
  operations: { kind: OperationKind; name: string | undefined }[];
  /** Arguments that are written out and not given as variables, such as `posts(first:10)`. */
  literals: string[];
  /** The names of the fields that it selects, and their aliases. */
  selects: string[];
}

const TOKEN =
  /"""[\s\S]*?(?:(?<!\\)"""|$)|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|#[^\n\r]*|\$?[_A-Za-z]\w*|-?\d[\w.+-]*|[^\s,]/g;
const START = /^(?:[\s,]|#[^\n\r]*[\n\r])*(?:(?:query|mutation|subscription|fragment)\b[^{]*\{|\{[\s,]*[_A-Za-z.#])/;
const NAME = /^[_A-Za-z]\w*$/;
const REMEMBERED_BYTES = 4 * 1024 * 1024;

const known = new Map<string, Outline>();
let knownBytes = 0;

export function isName(text: unknown): text is string {
  return typeof text === 'string' && NAME.test(text);
}

/** Undefined for a text that is no document, such as the words of a search. */
export function outlineOf(text: string): Outline | undefined {
  let outline = known.get(text);
  if (outline || !START.test(text.slice(0, 20_000))) return outline;
  outline = read(text);
  knownBytes += text.length;
  if (knownBytes > REMEMBERED_BYTES) {
    known.clear();
    knownBytes = text.length;
  }
  known.set(text, outline);
  return outline;
}

function read(text: string): Outline {
  const operations: Outline['operations'] = [];
  const literals = new Set<string>();
  const selects = new Set<string>();
  let [depth, previous] = [0, ''];
  /** The tokens before a definition's first brace, and those of the arguments that are being read. */
  let header: string[] = [];
  let group: string[] | undefined;
  let open = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token[0] === '#') continue;
    if (token === '(' && open++ === 0) group = [previous];
    if (group) group.push(token);
    else if (token === '{' && depth++ === 0) {
      const [kind = 'query', name] = header;
      if (/^(query|mutation|subscription)$/.test(kind))
        operations.push({ kind: kind as OperationKind, name: isName(name) ? name : undefined });
      header = [];
    } else if (token === '}') depth--;
    else if (depth === 0) header.push(token);
    else if (isName(token) && !/^(\.|@|on)$/.test(previous) && token !== '__typename') selects.add(token);
    if (token === ')' && group && --open === 0) {
      if (depth > 0 && hasLiteral(group)) literals.add(spelt(group));
      group = undefined;
    }
    previous = token;
  }
  return { operations, literals: [...literals].sort(), selects: [...selects].sort() };
}

/** A word that is followed by a colon is a name, and any other but a variable is a value. */
function hasLiteral(tokens: string[]): boolean {
  return tokens.some((token, at) => at > 0 && /^["\w-]/.test(token) && tokens[at + 1] !== ':');
}

function spelt(tokens: string[]): string {
  const followsValue = (at: number): boolean =>
    /^["\w$[{-]/.test(tokens[at] as string) && /["\w\]}]$/.test(tokens[at - 1] ?? '');
  return tokens.map((token, at) => (followsValue(at) ? `, ${token}` : token === ':' ? ': ' : token)).join('');
}
