import { isatty } from 'node:tty';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const { NO_COLOR, TERM } = process.env;
const usesColour = isatty(1) && !NO_COLOR && TERM !== 'dumb';
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are the very thing replaced.
const CONTROL = /[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

export type Colour = keyof typeof CODES;

export function paint(colour: Colour, text: string): string {
  return usesColour ? `\x1b[${CODES[colour]}m${text}\x1b[0m` : text;
}

/** Keeps other people's text from steering the terminal, or from posing as a line of the log. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text
    .replace(CONTROL, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replaceAll('\n', '\n    ');
}
