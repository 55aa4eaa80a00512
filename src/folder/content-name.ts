import { escapeName, splitExtension } from '../core/routes/names';

/** The URL's own extension if it is a known one, and else one for the type. A code extension has its dot escaped. */
export function contentName(stem: string, type: string | undefined): [base: string, extension: string] {
  const mime: typeof import('mime-types') = require('mime-types');
  if (/^text\/event-stream/i.test(type ?? '')) return [stem.replace(/\.sse$/, ''), '.sse'];
  const [base, extension] = splitExtension(stem);
  if (extension && (extension.startsWith('%') || mime.lookup(extension))) return [base, extension];
  return [stem, escapeName(`x.${mime.extension(type ?? '') || 'bin'}`.replace(/-/g, '')).slice(1)];
}
