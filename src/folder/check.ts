import { setImmediate } from 'node:timers/promises';
import { isFile } from '../code/resolve';
import { FileError, messageOf } from '../files/errors';
import { positionOfKey } from '../files/json-file';
import { positionAt, readText } from '../files/text';
import { locateFile } from '../reply/file-places';
import { isMethodFolder, parseTarget } from './aliases';
import type { DataFile } from './data-file';
import type { Directory } from './directory';
import type { MockFolder } from './folder';
import { servedFolders, variantsOf } from './listing';
import { parseVariant } from './names';
import { isLoadable, type MockFile, sourceOf, type Variant } from './route-table';
import { NO_RESOURCE_DATA, resourceSeed, stateSeed } from './seeds';
import { socketScriptOf } from './socket-script';
import { isPlaceholder, renderData, userTemplate } from './templates';

export interface Finding {
  /** An error fails `mihawk check`. A note is for `check` alone. */
  level: 'error' | 'warning' | 'note';
  problem: FileError;
  /** The route's, as it is listed. */
  source?: string;
}

const SLICE_MS = 5;

/** Loads every file. Yields once a step, so that a caller can let requests in between. */
export function* checkFolder(folder: MockFolder): Generator<Finding[]> {
  yield checkTopFiles(folder);
  for (const { methodFolder } of servedFolders(folder)) {
    for (const directory of methodFolder.descendants()) {
      yield checkNames(directory);
      for (const route of directory.table.routes.filter(({ secondary }) => !secondary)) {
        const variants = variantsOf(route);
        for (const variant of variants)
          yield checkVariant(folder, variant).map((found) => ({ ...found, source: sourceOf(variants[0] as Variant) }));
      }
    }
  }
}

/** The errors and warnings, each once, found in slices so that requests are served in between. */
export async function findProblems(
  folder: MockFolder,
  steps: Iterable<Finding[]> = checkFolder(folder),
): Promise<Finding[]> {
  const found = new Map<string, Finding>();
  let sliceStart = performance.now();
  for (const findings of steps) {
    for (const each of findings) if (each.level !== 'note') found.set(each.problem.message, each);
    if (performance.now() - sliceStart < SLICE_MS) continue;
    await setImmediate();
    if (folder.watcher.isClosed) return [];
    sliceStart = performance.now();
  }
  return [...found.values()];
}

function isSocketFile({ label }: MockFile): boolean {
  return /^(data|hosts\/[^/]+)\/WS\//i.test(label);
}

export function checkVariant(folder: MockFolder, variant: Variant): Finding[] {
  const { data, logic, meta } = variant;
  let content: DataFile | undefined;
  const findings = [
    ...attempt(data, (file) => {
      if (file.extension === 'sse') readText(file.path);
      if (file.role === 'json') content = folder.peek(file);
      if (content && !logic && isSocketFile(file)) socketScriptOf(content, file.path);
    }),
    ...attempt(meta, (file) => folder.meta(file)),
    ...attempt(logic, (file) => folder.logic(file)),
  ];
  if (findings.length === 0) findings.push(...checkUse(folder, variant));
  if (findings.length === 0 && data && isPlaceholder(folder, variant, content)) {
    findings.push(finding('note', data.path, 'a placeholder that nobody has edited. Fill it in or delete it.'));
  }
  return findings;
}

export function checkTopFiles(folder: MockFolder): Finding[] {
  const { root, config } = folder;
  const data = root.child('data');
  const errors = [
    folder.aliases.error,
    folder.middleware.error,
    ...folder.rules.value.errors,
    ...root.listing.problems,
    ...(data?.listing.problems ?? []),
  ];
  const findings = errors.flatMap((problem): Finding[] => (problem ? [{ level: 'error', problem }] : []));
  findings.push(
    ...attempt(userTemplate(folder), () => renderData(folder, 'data/GET/a.json', { method: 'GET', url: '/a' })),
  );
  if (config.socketConfig !== false)
    findings.push(...attempt(folder.topFile('socket', ['logic']), (file) => folder.logic(file)));
  for (const file of root.listing.files) {
    const isHook = file.role === 'logic' && ['middleware', 'routes', 'socket'].includes(file.stem);
    if (isHook && !isLoadable(file, config) && !folder.topFile(file.stem, ['logic'])) {
      findings.push(
        finding('warning', file.path, `not loaded, because mockLogicFileType is "${config.mockLogicFileType}".`),
      );
    }
  }
  for (const file of root.listing.files) {
    if (file.role === 'json' && parseVariant(file.stem).name === 'state')
      findings.push(...attempt(file, () => stateSeed(folder, file)));
  }
  return [...findings, ...checkRuleTargets(folder), ...checkAliasTargets(folder)];
}

function checkRuleTargets(folder: MockFolder): Finding[] {
  return folder.rules.value.set.all().flatMap(({ rule, origin, source }) =>
    [rule.reply].flat().flatMap((reply) => {
      if (typeof reply === 'function' || reply.file === undefined || isFile(locateFile(reply.file, origin))) return [];
      const text = readText(origin.file as string);
      const position = positionAt(text, text.indexOf(reply.file));
      const problem = new FileError(
        origin.file as string,
        `${source} replies with "${reply.file}", which is no file.`,
        position,
      );
      return { level: 'error', problem } satisfies Finding;
    }),
  );
}

function checkUse(folder: MockFolder, { data, meta, case: caseName, scenario }: Variant): Finding[] {
  const fields = meta && folder.meta(meta).fields;
  const file = (meta ?? data) as MockFile | undefined;
  if (fields?.resource && meta) {
    if (!/^(data|hosts\/[^/]+)\/(GET|ANY)\//i.test(meta.label))
      return [finding('error', meta.path, 'a resource belongs under GET/.')];
    if (!data && !scenario && !caseName) return [finding('error', meta.path, NO_RESOURCE_DATA)];
    return attempt(data, (seed) => resourceSeed(folder, seed, ''));
  }
  return file && caseName && !fields?.when
    ? [finding('note', file.path, 'has no "when" in a meta, so it answers only when picked.')]
    : [];
}

function checkAliasTargets(folder: MockFolder): Finding[] {
  if (folder.aliases.error) return [];
  const findings: Finding[] = [];
  const file = folder.topFile('routes', ['json', 'logic'])?.path as string;
  const reached = new Set<Directory>();
  for (const { glob, target } of folder.aliases.value) {
    if (!target) continue;
    const parsed = parseTarget(target);
    const [candidate] = folder.candidates(parsed);
    if (!candidate) {
      const problem = new FileError(
        file,
        `"${glob}" points at "${target}", which has no file.`,
        positionOfKey(file, [glob]),
      );
      findings.push({ level: 'warning', problem });
    } else if (parsed.method === undefined) {
      reached.add(candidate.directory);
      findings.push(...variantsOf(candidate.route).flatMap((variant) => checkVariant(folder, variant)));
    }
  }
  const data = folder.root.child('data');
  const strays = [
    ...(data && !reached.has(data) ? data.listing.files.filter((stray) => stray.role === 'json') : []),
    ...(data?.listing.children ?? []).filter((child) => !isMethodFolder(child.name) && !reached.has(child)),
  ];
  const advice = 'no request reaches this. Mocks go under a method folder, as in data/GET/users.json.';
  return [
    ...findings,
    ...strays.filter(({ name }) => name[0] !== '_').map(({ path }) => finding('note', path, advice)),
  ];
}

function checkNames(directory: Directory): Finding[] {
  const { listing, table } = directory;
  const findings = listing.problems.map((problem): Finding => ({ level: 'error', problem }));
  for (const [loser, winner] of table.shadowed) {
    findings.push(finding('warning', loser.path, `never used, because ${winner.name} has the same name.`));
  }
  const named = [
    ...table.slots.patterns.map((slot) => ({ slot, path: pathOf(variantsOf(slot.value)[0] as Variant) })),
    ...listing.folders.patterns.map((slot) => ({ slot, path: slot.value.path })),
  ];
  for (const { slot, path } of named) {
    const first = named.find(
      (other) => other.slot.kind === slot.kind && other.slot.pattern.source === slot.pattern.source,
    );
    if (first && first.slot.params.join() !== slot.params.join()) {
      findings.push(finding('error', path, `${slot.name} stands beside ${first.slot.name}. Give both the same name.`));
    }
  }
  const byFoldedName = new Map<string, string>();
  for (const { name, path } of [...listing.files, ...listing.children]) {
    const twin = byFoldedName.get(name.toLowerCase());
    if (twin)
      findings.push(finding('warning', path, `differs from ${twin} only by case, which breaks on Windows and macOS.`));
    byFoldedName.set(name.toLowerCase(), name);
  }
  return findings;
}

function pathOf({ data, logic, meta }: Variant): string {
  return ((data ?? logic ?? meta) as MockFile).path;
}

export function finding(level: Finding['level'], file: string, reason: string): Finding {
  return { level, problem: new FileError(file, reason) };
}

export function attempt(file: MockFile | undefined, load: (file: MockFile) => unknown): Finding[] {
  try {
    if (file) load(file);
    return [];
  } catch (error) {
    const problem = error instanceof FileError ? error : new FileError((file as MockFile).path, messageOf(error));
    return [{ level: 'error', problem }];
  }
}
