// The files behind a source, as `x-mihawk-source` names it. They are looked up in the index, never by a path.

import { relative, sep } from 'node:path';
import { UserError } from '../../core/errors';
import { listMocks } from '../../core/graphql/endpoint';
import { type ListedRoute, variantsOf } from '../../core/routes/listing';
import { routeName } from '../../core/routes/picking';
import { fileOf, type MockFile, type Variant } from '../../core/routes/route-table';
import { completeVariant, type FileMock, readableMeta } from '../../core/routes/selection';
import { displayPath, isInside } from '../../files/errors';
import { realPathSoFar } from '../../files/real-path';
import type { MockFolder } from '../folder';
import { type OpenFile, openFile } from './open-file';

export interface SourceFile extends OpenFile {
  role: 'data' | 'meta' | 'code' | 'rules';
  /** It belongs to the plain reply, and this variant takes from it. */
  inherited?: true;
}

export interface SourceFiles {
  /** `GET /users`. Absent for a rule or middleware. */
  route?: string;
  /** `@empty`, or '' for the plain files. */
  variant?: string;
  /** Its data is the seed of a resource. */
  resource?: true;
  files: SourceFile[];
}

export function filesOfSource(folder: MockFolder, source: string): SourceFiles {
  folder.recheck();
  const owner = ownerOfFile(folder, source);
  if (owner) return filesOfVariant(folder, owner.listed, owner.variant);
  if (source === folder.topFile('middleware', ['logic'])?.label)
    return { files: [{ ...openFile(folder, source).shown, role: 'code' }] };
  const path = folder.rules.value.set.all().find((rule) => rule.source === source)?.origin.file;
  if (!path) throw new UserError(`The mocks folder has no file for "${source}". It may have been removed.`, 404);
  return { files: [{ ...openRules(folder, path), role: 'rules' }] };
}

/** The variant that has this data, meta or logic file. */
export function ownerOfFile(folder: MockFolder, label: string): { listed: ListedRoute; variant: Variant } | undefined {
  for (const listed of listMocks(folder)) {
    if (!label.startsWith(`${listed.directory.label}/`)) continue;
    const variant = variantsOf(listed.route).find(({ data, meta, logic }) =>
      [data, meta, logic].some((file) => file?.label === label),
    );
    if (variant) return { listed, variant };
  }
  return undefined;
}

function filesOfVariant(folder: MockFolder, listed: ListedRoute, variant: Variant): SourceFiles {
  const { plain } = listed.route;
  const { data, logic, resource } = completed(folder, listed, variant);
  const stem = `${listed.directory.label}/${fileOf(variant).stem}`;
  const open = (role: SourceFile['role'], label: string, isInherited = false): SourceFile => ({
    ...openFile(folder, label).shown,
    role,
    inherited: isInherited || undefined,
  });
  const openAny = (role: SourceFile['role'], file: MockFile | undefined, own: MockFile | undefined): SourceFile[] =>
    file ? [open(role, file.label, file !== own)] : [];
  const inheritsMeta = variant.suffix && !readableMeta(folder, variant)?.fields.recorded;
  return {
    route: routeName(listed),
    variant: variant.suffix,
    resource: resource && true,
    files: [
      ...openAny('data', data, variant.data),
      ...(data || logic ? [] : [open('data', `${stem}.${folder.config.mockDataFileType}`)]),
      open('meta', variant.meta?.label ?? `${stem}.meta.json`),
      ...openAny('meta', inheritsMeta ? plain?.meta : undefined, undefined),
      ...openAny('code', logic, variant.logic),
    ],
  };
}

/** A broken meta must not keep its own mending from being offered. */
function completed(folder: MockFolder, { route }: ListedRoute, variant: Variant): Omit<FileMock, 'head'> {
  try {
    return completeVariant(folder, route, variant);
  } catch {
    return { data: variant.data ?? route.plain?.data, logic: variant.logic ?? route.plain?.logic };
  }
}

function openRules(folder: MockFolder, path: string): OpenFile {
  const [root, real] = [realPathSoFar(folder.root.path), realPathSoFar(path)];
  if (!isInside(root, real))
    return { file: displayPath(path), version: null, locked: 'It lies outside the mocks folder.' };
  const { shown } = openFile(folder, relative(root, real).split(sep).join('/'));
  return shown.text === undefined ? shown : { ...shown, locked: 'Rules are never written over HTTP.' };
}
