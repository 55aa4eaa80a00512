import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../core/errors';
import { isJson } from '../core/json';
import type { Sharing } from '../core/scope/store';
import { readText } from '../files/text';
import { appendToFile, writeFileAtomic } from '../files/write';

/** The files and rules that have answered. With MIHAWK_USAGE, each server of a test run also keeps its list on disk. */
export class Usage {
  readonly names = new Set<string>();
  private file: string | undefined;

  constructor(
    mockDir: string,
    private readonly warn: (message: string) => void,
    private readonly shared: Sharing | undefined,
    isReadOnly: boolean | undefined,
  ) {
    if (isReadOnly || /^(0|false|)$/i.test(process.env.MIHAWK_USAGE ?? '') || !existsSync(mockDir)) return;
    this.file = join(folderIn(mockDir), `${process.pid}-${Math.random().toString(36).slice(2)}.ndjson`);
    writeFileAtomic(join(mockDir, '.mihawk', '.gitignore'), '*\n');
    writeFileAtomic(this.file, '');
  }

  note(name: string): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    this.shared?.noteUsed(name).catch(() => this.names.delete(name));
    try {
      // At once, since a runner may end its workers without warning.
      if (this.file) appendToFile(this.file, `${JSON.stringify(name)}\n`);
    } catch (error) {
      this.warn(`The use of ${name} was not noted: ${messageOf(error)}`);
    }
  }
}

/** What all servers have noted, or undefined if none has run with MIHAWK_USAGE. */
export function readUsage(mockDir: string): { names: Set<string>; servers: number; since: Date } | undefined {
  const folder = folderIn(mockDir);
  const files = (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith('.ndjson'))
    .map((name) => join(folder, name));
  if (files.length === 0) return undefined;
  const lines = files.flatMap((file) => readText(file).split('\n')).filter(isJson);
  const since = new Date(Math.min(...files.map((file) => statSync(file).mtimeMs)));
  return { names: new Set(lines.map((line) => JSON.parse(line))), servers: files.length, since };
}

export function clearUsage(mockDir: string): void {
  rmSync(folderIn(mockDir), { recursive: true, force: true });
}

function folderIn(mockDir: string): string {
  return join(mockDir, '.mihawk', 'usage');
}
