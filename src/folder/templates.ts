import { readFileSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { messageOf } from '../core/errors';
import { isPlainObject, reformatJson, stringifyJson } from '../core/json';
import type { Directory } from '../core/routes/directory';
import type { MockFile } from '../core/routes/route-table';
import { decodeLeniently } from '../core/rules/url-path';
import { displayPath, FileError } from '../files/errors';
import { packageRoot } from '../files/package-root';
import { readText } from '../files/text';
import type { WatcherHooks } from '../files/watcher';
import { checksum } from '../node/checksum';
import type { DataFile } from './data-file';
import { withoutTypes } from './typed-logic';

export const TEMPLATES: string = join(packageRoot, 'templates');

interface TemplateFolder {
  readonly root: Directory;
  readonly hooks: WatcherHooks;
  data(file: MockFile): DataFile;
}

export interface TemplateRequest {
  method: string;
  /** With its query. */
  url: string;
}

/** The text of a new data file, from the user's `template/json.tpl` or else ours. `label` is `data/GET/a.json`. */
export function renderData(folder: TemplateFolder, label: string, request: TemplateRequest): string {
  const own = userTemplate(folder);
  try {
    if (own) return renderTemplate(own.path, folder, label, request);
  } catch (error) {
    folder.hooks.warn?.(`${messageOf(error)}\nThe default template is used instead.`);
  }
  return renderTemplate(join(TEMPLATES, 'json.tpl'), folder, label, request);
}

export function renderTemplate(
  file: string,
  folder: TemplateFolder,
  label: string,
  { method, url }: TemplateRequest,
): string {
  const ejs: typeof import('ejs') = require('ejs');
  const template = readText(file);
  const jsonPath = label.replace(/^data\//, '');
  const mockDir = displayPath(folder.root.path);
  const variables = {
    jsonPath,
    // The file is committed, so it must not hold this machine's paths.
    jsonPath4log: `${isAbsolute(mockDir) ? basename(mockDir) : mockDir}/${label}`,
    routePath: `${method} ${url.split('?', 1)[0]}`,
    mockRelPath: jsonPath.replace(/\.json5?$/, ''),
    method,
    url,
  };
  let text: string;
  try {
    // A URL is text inside a JSON string, not HTML.
    const escapeJson = (value: unknown): string => JSON.stringify(String(value ?? '')).slice(1, -1);
    text = ejs.render(template, variables, {
      escape: (value) => escapeJson(value).replaceAll("'", '\\u0027'),
      filename: file,
    });
  } catch (error) {
    const lines = messageOf(error).split('\n');
    const line = /:(\d+)$/.exec(lines[0] as string)?.[1];
    throw new FileError(file, (line ? lines.at(-1) : lines[0]) as string, { line: Number(line ?? 1) });
  }
  try {
    return `${reformatJson(text, 2)}\n`;
  } catch (error) {
    throw new FileError(file, `this template does not give valid JSON (${messageOf(error).replace('JSON5: ', '')}).`);
  }
}

export function logicTemplate(extension: string): string {
  const kind = extension.endsWith('ts') ? 'ts' : extension === 'mjs' ? 'mjs' : 'cjs';
  return readTemplate(`logic.${kind}`);
}

export function readTemplate(name: string): string {
  return readFileSync(join(TEMPLATES, `${name}.tpl`), 'utf8');
}

/** Whether one file still holds what its template gave. */
export function holdsTemplate(folder: TemplateFolder, file: MockFile, given?: DataFile): boolean {
  try {
    if (file.role === 'logic')
      return withoutTypes(readText(file.path).replaceAll('\r', '')) === logicTemplate(file.extension);
    if (file.role !== 'json') return false;
    const content = given ?? folder.data(file);
    content.isPlaceholder ??= holdsTemplateText(folder, file, content.body.bytes);
    return content.isPlaceholder;
  } catch {
    // A broken file is somebody's work, and its own route reports it.
    return false;
  }
}

/** The text of a new file for an operation. Its mark stops fitting when its data is edited. */
export function renderResult(data: unknown): string {
  return `${stringifyJson({ data, extensions: { placeholder: markOf(data) } }, 2)}\n`;
}

function markOf(data: unknown): string {
  return checksum(stringifyJson(data), 8);
}

function holdsTemplateText(folder: TemplateFolder, file: MockFile, bytes: Buffer): boolean {
  if (bytes.length < 1024 * 1024 && bytes.subarray(-80).includes('"placeholder"')) {
    const { data, errors, extensions } = JSON.parse(bytes.toString());
    if (!errors && extensions?.placeholder === markOf(data)) return true;
  }
  if (bytes.length === 0 || bytes.length > 16_384) return false;
  if (bytes.includes('Auto init file: ')) {
    const value: unknown = JSON.parse(bytes.toString());
    const hasOurKeys = isPlainObject(value) && Object.keys(value).join() === 'code,data,msg';
    if (hasOurKeys && value.code === 200 && value.data === 'Empty data!') return true;
  }
  const template = userTemplate(folder);
  if (!template) return false;
  const [, method = '', path = ''] = /^data\/([^/]+)(.*?)(?:(?<=\/)index)?\.json5?$/i.exec(file.label) ?? [];
  const request = { method: method.toUpperCase(), url: encodeURI(decodeLeniently(path)) };
  return reformatJson(renderTemplate(template.path, folder, file.label, request)) === reformatJson(bytes.toString());
}

export function userTemplate(folder: TemplateFolder): MockFile | undefined {
  return folder.root.child('template')?.listing.files.find((file) => file.name === 'json.tpl');
}
