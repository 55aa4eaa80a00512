// VS Code's setting that applies our JSON Schemas to meta and rules files.

import { resolve } from 'node:path';
import { isFile } from '../code/resolve';
import { isPlainObject } from '../core/json';
import { displayPath, FileError } from '../files/errors';
import { parseJsonFile } from '../files/json-file';
import { realPathSoFar } from '../files/real-path';
import { readText } from '../files/text';
import { writeFileAtomic } from '../files/write';

const KEY = 'json.schemas';
const GAP = String.raw`(?:\s|//.*|/\*[^]*?\*/)*`;
const OBJECT_START = new RegExp(String.raw`^${GAP}\{`);
const LIST_START = new RegExp(String.raw`"json\.schemas"${GAP}:${GAP}\[`, 'g');

/** Adds the setting, and keeps all else in the file as it is. Gives the line to print. */
export function addEditorSetting(mockDir: string, schemaPath: (name: string) => string): string {
  const path = resolve('.vscode', 'settings.json');
  const folder = mockDir === '.' ? '' : `/${mockDir}`;
  const wanted = [
    { fileMatch: [`${folder}/**/*.meta.json`], url: schemaPath('meta') },
    {
      fileMatch: [`${folder}/rules/**/*.json`, `!${folder}/rules/**/_*`, `!${folder}/rules/**/_*/**`],
      url: schemaPath('rules'),
    },
  ];
  const before = isFile(path) ? readText(path) : undefined;
  const text = before?.trim() ? before : '{\n}\n';
  const settings = parseJsonFile(path, text);
  const listed = isPlainObject(settings) ? (settings[KEY] ?? []) : undefined;
  if (!Array.isArray(listed))
    throw new FileError(path, `it must be an object, and its "${KEY}" a list. It is left as it is.`);
  const missing = wanted.filter(({ fileMatch }) => !listed.some((entry) => entry?.fileMatch?.includes?.(fileMatch[0])));
  if (missing.length === 0) return `kept    ${displayPath(path)}`;

  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const step = /^([ \t]+)"/m.exec(text)?.[1] ?? '  ';
  const entries = missing
    .map((entry) => `${lineEnd}${step}${step}${JSON.stringify(entry).replace(/(?<=["\]])[:,]/g, '$& ')}`)
    .join(',');
  const insert = (found: RegExpExecArray, added: string): string =>
    text.slice(0, found.index + found[0].length) + added + text.slice(found.index + found[0].length);
  const hasOthers = Object.keys(settings as object).length > 0;
  const tries = Object.hasOwn(settings as object, KEY)
    ? [...text.matchAll(LIST_START)].map((found) => insert(found, entries + (listed.length > 0 ? ',' : '')))
    : [
        insert(
          OBJECT_START.exec(text) as RegExpExecArray,
          `${lineEnd}${step}"${KEY}": [${entries}${lineEnd}${step}]${hasOthers ? ',' : ''}`,
        ),
      ];
  // The key may also stand in a comment, or inside another setting.
  const after = tries.find((tried) => schemasIn(path, tried) === listed.length + missing.length);
  if (!after)
    throw new FileError(path, `cannot find the place of "${KEY}". Add these to it: ${JSON.stringify(missing)}`);
  writeFileAtomic(realPathSoFar(path), after, { overwrite: true });
  return `${before === undefined ? 'created' : 'updated'} ${displayPath(path)}`;
}

function schemasIn(path: string, text: string): number | undefined {
  try {
    return (parseJsonFile(path, text) as Record<string, unknown[]>)[KEY]?.length;
  } catch {
    return undefined;
  }
}
