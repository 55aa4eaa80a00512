// The text of TypeScript types. A name from a file or a spec only ever gets in through `quoted` or `keyText`.

export interface Member {
  /** As it is written: see `keyText`. */
  key: string;
  type: string;
  isOptional?: boolean;
  comment?: string;
}

export const ANY_OBJECT = '{ [key: string]: any }';
const ONE_LINE = 80;

export function quoted(text: string): string {
  const inner = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\"|\\.|'/g, (part) => ({ '\\"': '"', "'": "\\'" })[part] ?? part);
  return `'${inner.replace(/[\u2028\u2029\p{Cf}]/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`)}'`;
}

export function keyText(name: string): string {
  return /^(?:[A-Za-z_$][\w$]*|[1-9]\d{0,8})$/.test(name) ? name : quoted(name);
}

export function objectText(members: Member[]): string {
  const lines = members.map(({ key, type, isOptional, comment }) => {
    const note = comment
      ? `/** ${comment
          .replace(/[\s\p{C}]+/gu, ' ')
          .replaceAll('*/', '* /')
          .trim()} */\n`
      : '';
    return `${note}${key}${isOptional ? '?' : ''}: ${type}`;
  });
  const short = `{ ${lines.join('; ')} }`;
  if (lines.length === 0) return '{}';
  if (short.length <= ONE_LINE && !short.includes('\n')) return short;
  return `{\n${lines.map((line) => `${indented(line)};\n`).join('')}}`;
}

export function indented(text: string): string {
  return `  ${text.replaceAll('\n', '\n  ')}`;
}

/** Each on a line of its own where they are many, so that a change to one is a change to one line. */
export function unionText(types: string[]): string {
  const distinct = [...new Set(types)];
  if (distinct.includes('any')) return 'any';
  // The brackets are not needed, but formatters add them.
  const short =
    distinct.map((type) => (distinct.length > 1 && !hasOnTop(type, '|') ? grouped(type, '&') : type)).join(' | ') ||
    'never';
  const isList = short.length > ONE_LINE && distinct.length > 2 && distinct.every((type) => type.startsWith("'"));
  return isList ? distinct.join(' |\n  ') : short;
}

export function intersectionText(types: string[]): string {
  const distinct = [...new Set(types)].filter((type) => type !== 'any');
  return distinct.length < 2 ? (distinct[0] ?? 'any') : distinct.map((type) => grouped(type, '|')).join(' & ');
}

export function listText(item: string): string {
  return `${grouped(item, '|&')}[]`;
}

function grouped(type: string, operators: string): string {
  return hasOnTop(type, operators) ? `(${type})` : type;
}

/** Whether one of these operators stands outside all brackets, strings and comments. */
function hasOnTop(type: string, operators: string): boolean {
  let depth = 0;
  for (const [token] of type.matchAll(/'(?:\\.|[^'\\])*'|\/\*\*.*?\*\/|[{}()[\]|&]/g)) {
    if (depth === 0 && operators.includes(token)) return true;
    if (token.length === 1) depth += Number('{(['.includes(token)) - Number('})]'.includes(token));
  }
  return false;
}

/** Undefined for a value that has no literal type. */
export function literalText(value: unknown): string | undefined {
  if (typeof value === 'string') return quoted(value);
  const isPlain = value === null || typeof value === 'boolean' || Number.isFinite(value);
  return isPlain ? String(value) : undefined;
}

/** A key for every text that begins and goes on like these parts, with anything in between. */
export function patternKey(parts: string[]): string {
  const escaped = parts.map((part) => quoted(part).slice(1, -1).replace(/[`$]/g, '\\$&'));
  return `[key: \`${escaped.join(`\${string}`)}\`]`;
}

/** Whether two files differ only as a formatter, or git's line ends, would make them. */
export function isSameCode(first: string, second: string): boolean {
  return essenceOf(first) === essenceOf(second);
}

function essenceOf(code: string): string {
  return code
    .replace(/(['"`])((?:\\.|(?!\1)[^\\\n])*)\1|\/\/.*|\/\*[\s\S]*?\*\/|[\s;,]+/g, (_all, _quote, text) =>
      text === undefined ? '' : text.replace(/\\(['"])/g, '$1'),
    )
    .replace(/(?<=[:=(<[])[|&]/g, '');
}
