import { isPlainObject, show, stringifyJson } from '../core/json';
import { placeRoute } from '../core/routes/placement';
import { FileError } from '../files/errors';
import type { FileWriter } from './file-writer';

/** Turns each key of a json-server database into a resource. */
export function importDatabase(writer: FileWriter, database: unknown, file: string): void {
  if (!isPlainObject(database)) {
    throw new FileError(
      file,
      `a json-server database is an object such as {"posts": []}, but this is ${show(database)}.`,
    );
  }
  for (const [name, value] of Object.entries(database)) {
    if (name === '$schema') continue;
    const segments = name.normalize().split('/').filter(Boolean);
    if (segments.length === 0 || segments.some((segment) => /^\.\.?$/.test(segment))) {
      writer.skip(show(name), 'no URL can have this name');
      continue;
    }
    const placement = placeRoute(writer.folder, { method: 'GET', segments, trailingSlash: false });
    const files: Record<string, string> = { [`${placement.stem}.json`]: `${stringifyJson(value, 2)}\n` };
    const isResource = Array.isArray(value) ? value.every(isPlainObject) : isPlainObject(value);
    if (isResource) files[`${placement.stem}.meta.json`] = '{\n  "resource": true\n}\n';
    writer.write(`/${name}`, placement, files);
  }
}
