import { UserError } from '../core/errors';

/** Reads `-H "Name: value"` flags. */
export function parseHeaderLines(lines: string[]): Record<string, string> {
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value] = /^([\w!#$%&'*+.^`|~-]+)\s*:\s*(.*)$/.exec(line) ?? [];
      if (!name) throw new UserError('A header is written as -H "Name: value".');
      return [name.toLowerCase(), value as string];
    }),
  );
}
