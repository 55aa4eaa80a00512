import { idFieldIn } from '../core/resources/collection';
import { valueAt } from '../core/resources/fields';
import type { Directory } from '../core/routes/directory';
import { variantsOf } from '../core/routes/listing';
import { candidatesIn } from '../core/routes/lookup';
import { fileOf, type MockFile, type Variant } from '../core/routes/route-table';
import { isPlaceholder, resourceIn } from '../core/routes/selection';
import { parseTarget } from '../core/routes/target';
import type { Matcher } from '../core/rules/matcher';
import { readText } from '../files/text';
import type { DataFile } from './data-file';
import { attempt, errorFinding, type Finding, finding } from './finding';
import type { MockFolder } from './folder';
import { NO_RESOURCE_DATA, seedOf } from './seeds';
import { socketScriptOf } from './socket-script';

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
  if (findings.length === 0 && data && folder.isUntouched(data, content) && isPlaceholder(folder, variant)) {
    findings.push(finding('note', data.path, 'a placeholder that nobody has edited. Fill it in or delete it.'));
  }
  return findings;
}

function isSocketFile({ label }: MockFile): boolean {
  return /^(data|hosts\/[^/]+)\/WS\//i.test(label);
}

function checkUse(folder: MockFolder, { data, meta, case: caseName, scenario }: Variant): Finding[] {
  const fields = meta && folder.meta(meta).fields;
  const file = (meta ?? data) as MockFile | undefined;
  if (fields?.resource && meta) {
    if (!/^(data|hosts\/[^/]+)\/(GET|ANY)\//i.test(meta.label))
      return [finding('error', meta.path, 'a resource belongs under GET/.')];
    if (!data && !scenario && !caseName) return [finding('error', meta.path, NO_RESOURCE_DATA)];
    return [
      ...attempt(data, (seed) => seedOf(folder, seed, '')),
      ...checkItems(folder, data, meta),
      ...(scenario || caseName ? [] : checkResourceRivals(folder, meta)),
    ];
  }
  const cause = meta && folder.meta(meta).matcher?.cause?.matcher;
  if (cause && typeof fields?.when?.after === 'string' && !isAnswered(folder, cause))
    return [finding('note', (meta as MockFile).path, `waits for ${cause.describe()}, which no file or rule answers.`)];
  return file && caseName && !fields?.when
    ? [finding('note', file.path, 'has no "when" in a meta, so it answers only when picked.')]
    : [];
}

function checkItems(folder: MockFolder, data: MockFile | undefined, meta: MockFile): Finding[] {
  if (!data || attempt(data, (seed) => seedOf(folder, seed, '')).length > 0) return [];
  const { id, list } = resourceIn(folder.meta(meta)) ?? {};
  const content = folder.data(data).shared();
  const items = list === undefined ? content : valueAt(content, list);
  if (!Array.isArray(items))
    return list === undefined ? [] : [finding('error', meta.path, `${data.name} has no array at "${list}".`)];
  const field = id ?? idFieldIn(items);
  if (items.length === 0 || items.some((item) => valueAt(item, field) !== undefined)) return [];
  return [
    finding(
      'warning',
      data.path,
      `no item has "${field}", so none can be found by its id. Name the field in "resource.id".`,
    ),
  ];
}

/** True where it cannot be told. */
function isAnswered(folder: MockFolder, { methods, when: { path, host } }: Matcher): boolean {
  if (!methods || typeof path !== 'string' || !/^(\/[\w-]+)+$/.test(path) || !folder.rules.isUsable) return true;
  // A resource answers every method from its file under GET.
  const hasFile = (method: string): boolean => candidatesIn(folder.root, parseTarget(method + path), host).length > 0;
  return [...methods, 'GET'].some(hasFile) || folder.rules.value.set.candidates(path).length > 0;
}

/** Such a file is allowed to win, but without logic it cannot see or change the resource. */
function checkResourceRivals(folder: MockFolder, meta: MockFile): Finding[] {
  const [, list] = /^data\/GET\/(.*?)(?:\/index)?\.meta\.json5?$/i.exec(meta.label) ?? [];
  const routes =
    list === undefined
      ? []
      : [`POST/${list}`, ...['GET', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method}/${list}/[id]`)];
  return routes.flatMap((route) => {
    const [rival] = candidatesIn(folder.root, parseTarget(route));
    const { data, logic } = rival?.route.plain ?? {};
    if (!data || logic || Number(rival?.looseness) > 1 || isPlaceholder(folder, rival?.route.plain as Variant))
      return [];
    return finding(
      'warning',
      data.path,
      `answers in place of the resource /${list}, and does not see its changes. Delete it to use the resource.`,
    );
  });
}

export function checkNames(directory: Directory): Finding[] {
  const { listing, table } = directory;
  const findings = listing.problems.map(errorFinding);
  for (const [loser, winner] of table.shadowed) {
    findings.push(finding('warning', loser.path, `never used, because ${winner.name} has the same name.`));
  }
  for (const { path } of table.displaced)
    findings.push(finding('note', path, 'a placeholder whose route has a real mock now. Delete it.'));
  const named = [
    ...table.slots.patterns.map((slot) => ({ slot, path: fileOf(variantsOf(slot.value)[0] as Variant).path })),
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
    const param = /^(?::(\w+)|\{(\w+)\})(\.|$)/.exec(name);
    if (param)
      findings.push(
        finding('warning', path, `this name is taken literally. For a param, write [${param[1] ?? param[2]}].`),
      );
    if (/^[^_].*\.(tsx|jsx|cts)$/.test(name))
      findings.push(finding('warning', path, 'never run. Logic is .ts, .mts, .js, .cjs or .mjs.'));
    const twin = byFoldedName.get(name.toLowerCase());
    if (twin)
      findings.push(finding('warning', path, `differs from ${twin} only by case, which breaks on Windows and macOS.`));
    byFoldedName.set(name.toLowerCase(), name);
  }
  return findings;
}
