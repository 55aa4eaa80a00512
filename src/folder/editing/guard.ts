// Which files control may show, and which of those it may write.

import { join, relative, sep } from 'node:path';
import { type FileName, isIgnored, parseFileName } from '../../core/routes/names';
import { isInside } from '../../files/errors';
import { realPathSoFar, wayTo } from '../../files/real-path';
import type { MockFolder } from '../folder';

/** Data by their role, but a browser, a shell or a template engine runs them. */
const SCRIPT = /^(?:[cm]?[jt]sx?|node|wasm|vue|svelte|astro|ejs|tpl|(?:ba|z)?sh|bat|cmd|ps1|py|rb|pl|php)$/i;
/** These decide which code an import loads. */
const PROJECT_FILE = /^(?:package|[jt]sconfig(?:\..*)?)\.json$/i;
/** Rules may name any file on the disk, a template is code, and aliases are no reply. */
const NOT_A_REPLY = /^(?:rules\/|template\/|routes\.json5?$)/i;

/** Where a label leads now, links resolved. Undefined if that is outside the folder, or hidden in it. */
export function locate(folder: MockFolder, label: string): { path: string; label: string } | undefined {
  const root = realPathSoFar(folder.root.path);
  const path = wayTo(join(root, ...label.split('/'))).end;
  const names = relative(root, path).split(sep);
  return isInside(root, path) && !names.some(isIgnored) ? { path, label: names.join('/') } : undefined;
}

/** Why a file must never be written, whatever it holds. `real` is where its label leads. */
export function banOn(folder: MockFolder, label: string, real: { path: string; label: string }): string | undefined {
  const [own, target] = [label, real.label].map((each) => {
    const name = each.slice(each.lastIndexOf('/') + 1);
    return { name, ...parseFileName(name) };
  }) as [FileName & { name: string }, FileName & { name: string }];
  const subject = real.label === label ? 'It is' : `It is a link to ${real.label}, which is`;
  const isCode =
    [own, target].some(({ role, extension }) => role === 'logic' || SCRIPT.test(extension)) ||
    (target.role === 'content' && folder.code.hasRead(real.path));
  if (isCode) return `${subject} code, which is never written over HTTP.`;
  if (PROJECT_FILE.test(target.name)) return `${subject} a file that decides how code is loaded.`;
  const isRules = [folder.config.rules ?? []].flat().some((file) => realPathSoFar(file) === real.path);
  if (isRules || NOT_A_REPLY.test(real.label) || own.role !== target.role)
    return `${subject} not a route's ${own.role === 'meta' ? 'meta' : 'data'} file.`;
  return undefined;
}
