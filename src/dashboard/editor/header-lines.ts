const LINE = /^([\w!#$%&'*+.^`|~-]+)\s*:\s*(.*)$/;

/** Reads `Name: value`, one a line. Throws an error that says which line to mend. */
export function parseHeaderLines(text: string): [name: string, value: string][] {
  return text.split('\n').flatMap((line, index): [string, string][] => {
    if (!line.trim()) return [];
    const [, name, value = ''] = LINE.exec(line.trim()) ?? [];
    if (!name) throw new Error(`Write line ${index + 1} of the headers as Name: value.`);
    if (/[^\t\x20-\x7e\x80-\xff]/.test(value))
      throw new Error(`The header ${name} can hold only Latin-1 text. Percent-encode the rest.`);
    return [[name, value]];
  });
}
