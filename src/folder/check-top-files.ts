import { isFile } from '../code/resolve';
import { nearest } from '../core/nearest';
import { KEEPS_METHOD } from '../core/routes/aliases';
import type { Directory } from '../core/routes/directory';
import { variantsOf } from '../core/routes/listing';
import { candidatesIn } from '../core/routes/lookup';
import { parseVariant } from '../core/routes/names';
import { isLoadable } from '../core/routes/route-table';
import { readableMeta } from '../core/routes/selection';
import { paramNames } from '../core/routes/slots';
import type { Target } from '../core/routes/target';
import { isMethodFolder, parseTarget } from '../core/routes/target';
import { FileError } from '../files/errors';
import { positionOfKey } from '../files/json-file';
import { positionAt, readText } from '../files/text';
import { locateFile } from '../reply/file-places';
import { checkVariant } from './check-route';
import { attempt, errorFinding, type Finding, finding } from './finding';
import type { MockFolder } from './folder';
import { seedOf } from './seeds';
import { renderTemplate, userTemplate } from './templates';

const HOOKS = ['middleware', 'routes', 'socket'];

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
  const findings = errors.filter((problem) => problem !== undefined).map(errorFinding);
  findings.push(
    ...attempt(userTemplate(folder), ({ path }) =>
      renderTemplate(path, folder, 'data/GET/a.json', { method: 'GET', url: '/a' }),
    ),
  );
  if (config.socketConfig !== false)
    findings.push(...attempt(folder.topFile('socket', ['logic']), (file) => folder.logic(file)));
  for (const file of root.listing.files) {
    const isHook = file.role === 'logic' && HOOKS.includes(file.stem);
    if (isHook && !isLoadable(file, config) && !folder.topFile(file.stem, ['logic'])) {
      findings.push(
        finding('warning', file.path, `not loaded, because mockLogicFileType is "${config.mockLogicFileType}".`),
      );
    }
  }
  for (const file of root.listing.files) {
    if (file.role === 'json' && parseVariant(file.stem).name === 'state')
      findings.push(...attempt(file, () => seedOf(folder, file)));
  }
  return [...findings, ...checkRuleTargets(folder), ...checkAliasTargets(folder), ...checkMisplaced(folder)];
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

function checkAliasTargets(folder: MockFolder): Finding[] {
  if (folder.aliases.error) return [];
  const findings: Finding[] = [];
  const file = folder.topFile('routes', ['json', 'logic'])?.path as string;
  const reached = new Set<Directory>();
  for (const { glob, target } of folder.aliases.value) {
    if (!target) continue;
    const parsed = parseTarget(target);
    const [candidate] = candidatesIn(folder.root, parsed);
    const reason = misreading(glob, target);
    if (reason) {
      findings.push({ level: 'warning', problem: new FileError(file, reason, positionOfKey(file, [glob])) });
    } else if (!candidate) {
      if (KEEPS_METHOD.test(target) || isInResource(folder, parsed)) continue;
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

/** For a key that works as a glob, but was more likely meant otherwise. */
function misreading(glob: string, target: string): string | undefined {
  if (/\?[\w-]+=/.test(glob))
    return `"${glob}" has a query, and a key is held against the path alone. Use a rule, or a variant with "when".`;
  const [, bracketed] = /\/\[(\w{2,})\](?:\/|$)/.exec(glob) ?? [];
  if (bracketed) return `"${glob}" is a glob, in which [${bracketed}] is one letter. For a param, write :${bracketed}.`;
  const [, starred] = /\/\*([a-z]\w*)$/.exec(glob) ?? [];
  if (!starred || paramNames(target).includes(starred)) return undefined;
  return `"${glob}" matches one segment that ends in "${starred}". For the rest of the path, write **; to keep it, *@(${starred}).`;
}

function isInResource(folder: MockFolder, target: Target): boolean {
  const lists = [target.segments, target.segments.slice(0, -1)].flatMap((segments) =>
    candidatesIn(folder.root, { ...target, method: 'GET', segments }),
  );
  // With a rest param in it, the target may be any route below.
  return (
    target.segments.some((segment) => segment.startsWith('[...')) ||
    lists.some(({ route }) => route.plain && readableMeta(folder, route.plain)?.fields.resource)
  );
}

/** Names that look meant for us, in places where nothing reads them. */
function checkMisplaced({ root }: MockFolder): Finding[] {
  const unread = (path: string, advice: string): Finding => finding('warning', path, `nothing reads this. ${advice}`);
  const slips = root.listing.files.flatMap(({ stem, role, path }) => {
    if ((role !== 'json' && role !== 'logic') || HOOKS.includes(stem) || stem.startsWith('_')) return [];
    if (stem === 'rules') return unread(path, 'Move it into a folder named rules/, or name it with --rules.');
    const [meant] = nearest(stem, HOOKS).filter((hook) => hook.startsWith(stem.slice(0, 4)));
    return meant ? unread(path, `Did you mean ${meant}.*?`) : [];
  });
  return [
    ...slips,
    ...root.listing.children
      .filter(({ name }) => name === name.toUpperCase() && isMethodFolder(name))
      .map(({ path }) => unread(path, 'Method folders go under data/.')),
    ...(root.child('data')?.listing.files ?? [])
      .filter(({ stem }) => HOOKS.includes(stem))
      .map(({ path }) => unread(path, 'It belongs beside data/.')),
    ...(root.child('rules')?.listing.files ?? [])
      .filter(({ name }) => /^[^_].*\.ya?ml$/.test(name))
      .map(({ path }) => unread(path, 'Rules are JSON, JSON5 or code.')),
  ];
}
