const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{[]\s*[}\]]|[{}[\],:]|[^\s{}[\],:"]+/g;
/** Keeps the output of a very deep document near the size of its input. */
const MAX_INDENT = 40;

/** Indents JSON by its tokens, so that numbers keep every digit. Gives nothing for other text. */
export function formatJson(text: string): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  let depth = 0;
  const newline = (): string => `\n${'  '.repeat(Math.min(depth, MAX_INDENT))}`;
  const layOut = (token: string): string => {
    if (token === '{' || token === '[') {
      depth++;
      return token + newline();
    }
    if (token === '}' || token === ']') {
      depth--;
      return newline() + token;
    }
    if (token === ',') return token + newline();
    if (token === ':') return ': ';
    return /^[{[]/.test(token) ? token.replace(/\s/g, '') : token;
  };
  return (text.match(TOKEN) ?? []).map(layOut).join('');
}
