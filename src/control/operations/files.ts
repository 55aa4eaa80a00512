import * as z from 'zod/mini';
import { objectOf, text, wholeNumber } from '../../core/rules/validate';
import type { Edit } from '../../folder/editing/save-edits';
import { operation } from '../operation';
import { entryById } from '../verification';

const sourceFileShape = z.object({
  file: z.string(),
  role: z.enum(['data', 'meta', 'code', 'rules']),
  text: z.optional(z.string()),
  version: z.nullable(z.string()),
  locked: z.optional(z.string()),
  inherited: z.optional(z.literal(true)),
});

const editSchema = objectOf(
  {
    file: text('a file such as "data/GET/users.json"'),
    text: text(),
    version: z.nullable(text('the version that GET files gave, or null for a new file')),
  },
  ['file', 'text', 'version'],
);

export const getFiles = operation({
  method: 'GET',
  path: 'files',
  summary: 'The data, meta and code files behind a source',
  input: objectOf({ source: text('a source such as "data/GET/users.json"') }, ['source']),
  output: z.object({
    route: z.optional(z.string()),
    variant: z.optional(z.string()),
    resource: z.optional(z.literal(true)),
    files: z.array(sourceFileShape),
  }),
  run: async ({ backend }, { source }: { source: string }) =>
    (await import('../../folder/editing/source-files')).filesOfSource(backend.folder, source),
});

export const saveFiles = operation({
  method: 'PUT',
  path: 'files',
  summary: 'Write data and meta files of routes, all or none; 409 if one has changed since it was read',
  input: objectOf({ files: z.array(editSchema, 'a list of {file, text, version}') }, ['files']),
  output: z.object({ files: z.array(z.object({ file: z.string(), version: z.string() })) }),
  async run({ backend }, { files }: { files: Edit[] }) {
    const { requireRouteFile } = await import('../../folder/editing/route-file');
    const { saveEdits } = await import('../../folder/editing/save-edits');
    const { folder } = backend;
    folder.recheck();
    for (const { file } of files) requireRouteFile(folder, file);
    return { files: saveEdits(folder, files) };
  },
});

export const getDraft = operation({
  method: 'GET',
  path: 'draft',
  summary: 'The file that POST mocks would write for a request, and bodies to start from',
  input: objectOf({ request: wholeNumber(1), path: text('a path such as "/users/[id]"') }, ['request']),
  output: z.object({
    file: z.string(),
    segments: z.array(z.string()),
    starts: z.array(z.object({ source: z.string(), text: z.string() })),
  }),
  run: async (caller, { request, path }: { request: number; path?: string }) =>
    (await import('../new-mock')).draftMock(caller.backend, entryById(caller, request), path),
});
