// Each endpoint's schema, built again when one of its files changes. A broken one keeps its last good version.

import type { GraphQLSchema } from 'graphql';
import { directoriesOf } from '../core/graphql/endpoint';
import type { Endpoint } from '../core/routes/folder';
import { FileError } from '../files/errors';
import { readText } from '../files/text';
import { ignore } from '../files/watcher';
import type { MockFolder } from '../folder/folder';
import { buildSchema } from './build-schema';
import { filesIn, GRAPHQL_FILE } from './sources';

export interface LoadedSchema {
  /** Undefined where there is none, or none has ever been good. */
  schema?: GraphQLSchema;
  error?: FileError;
  warnings: FileError[];
}

interface Known extends LoadedSchema {
  version: number;
  texts: Map<string, string>;
}

interface Reporter {
  error(error: unknown, context?: string): void;
}

const known = new WeakMap<Endpoint, Known>();

/** `log` is told of a new error. */
export function schemaOf(folder: MockFolder, endpoint: Endpoint, log?: Reporter): LoadedSchema {
  const before = known.get(endpoint);
  if (before?.version === folder.version) return before;
  const now: Known = { warnings: [], texts: new Map(), ...before, version: folder.version };
  known.set(endpoint, now);
  try {
    const texts = readSchemaFiles(folder, endpoint);
    // Any file of the folder may have been the one that changed.
    if (
      before &&
      texts.size === before.texts.size &&
      [...texts].every(([file, text]) => before.texts.get(file) === text)
    )
      return now;
    now.texts = texts;
    const built = buildSchema(texts);
    if (!built && endpoint.schema)
      throw new FileError(
        endpoint.schema[0] as string,
        'it defines no type. "graphql.schema" takes SDL, or the JSON of an introspection.',
      );
    Object.assign(now, { schema: built?.schema, warnings: built?.warnings ?? [], error: undefined });
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    if (error.message !== before?.error?.message)
      log?.error(error, now.schema ? '\nThe last good schema keeps serving.' : '');
    now.error = error;
  }
  return now;
}

function readSchemaFiles(folder: MockFolder, endpoint: Endpoint): Map<string, string> {
  const { watcher } = folder;
  const own = directoriesOf(folder, endpoint).flatMap(({ listing }) => listing.files);
  const files = endpoint.schema
    ? filesIn(
        endpoint.schema,
        (name) => GRAPHQL_FILE.test(name),
        (path) => watcher.watchDirectory(path, ignore),
      )
    : own.filter(({ name }) => GRAPHQL_FILE.test(name) || name === 'schema.json').map(({ path }) => path);
  for (const file of [...files, ...(endpoint.schema ?? []).filter((entry) => !/[*{]/.test(entry))])
    watcher.watchFile(file, ignore);
  if (endpoint.schema && files.length === 0) {
    // So that the file's return is a change, even with the text that it had.
    known.get(endpoint)?.texts.clear();
    throw new FileError(endpoint.schema[0] as string, 'there is no schema here. Check "graphql.schema".');
  }
  const texts = files.map((file): [string, string] => [file, readText(file)]);
  // An operation may be named `schema` too.
  return new Map(
    texts.filter(([file, text]) => endpoint.schema || GRAPHQL_FILE.test(file) || text.includes('__schema')),
  );
}
