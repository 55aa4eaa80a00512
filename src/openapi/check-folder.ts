import { outgoingFromReply } from '../core/reply/from-reply';
import type { Body } from '../core/reply/outgoing';
import { type ListedRoute, listRoutes, variantsOf } from '../core/routes/listing';
import { routeName } from '../core/routes/picking';
import { fileOf, type Variant } from '../core/routes/route-table';
import { completeVariant, isPlaceholder, readableMeta } from '../core/routes/selection';
import { contentTypeOf } from '../core/rules/media-types';
import { displayPath } from '../files/errors';
import type { MockFolder } from '../folder/folder';
import { checkReply } from './check-reply';
import type { Contract, Match } from './contract';
import type { Operation } from './operations';
import type { SchemaViolation } from './violations';

interface FileViolation extends SchemaViolation {
  file: string;
  operation: string;
  status: number;
  /** The file is only the input of logic, which may mend it, so this does not fail the check. */
  hasLogic?: true;
}

export interface SpecReport {
  violations: FileViolation[];
  /** Mocks that no operation describes. */
  unknown: { route: string; file: string }[];
  coverage: { operations: number; mocked: number; missing: string[] };
}

/** Stands for a param's value, and equals no literal segment. */
const ANY_VALUE = '\uE001';
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Holds every data file, variant and fixed rule against the specs. */
export function checkAgainstSpecs(folder: MockFolder, contracts: Contract[]): SpecReport {
  const report: SpecReport = { violations: [], unknown: [], coverage: { operations: 0, mocked: 0, missing: [] } };
  const covered = new Set<Operation>();
  const find = (method: string, path: string, query: object = {}): Match[] => {
    const matches = (method === 'ANY' ? METHODS : method.split(',')).flatMap(
      (each) => contracts.map((contract) => contract.match(each, path, { query, headers: {} })).find(Boolean) ?? [],
    );
    for (const { operation } of matches) covered.add(operation);
    return matches;
  };
  const described = new Set<Variant>();
  const routes = [...listRoutes(folder, true)].filter(({ host, method }) => host === undefined && method !== 'WS');
  for (const listed of routes) {
    const path = listed.fill(ANY_VALUE);
    const matches = find(listed.method, path);
    // A variant's literal URL, or the extensionless one of a file that is checked already.
    if (listed.route.secondary && /[@~]/.test(listed.route.name)) continue;
    for (const variant of matches.length > 0 ? variantsOf(listed.route) : []) {
      if (described.has(variant)) continue;
      described.add(variant);
      report.violations.push(
        ...checkVariant(
          folder,
          listed,
          variant,
          find(listed.method, path, readableMeta(folder, variant)?.fields.when?.query),
          () => ['POST', 'ANY'].map((method) => find(method, method === 'POST' ? path : `${path}/${ANY_VALUE}`)),
        ),
      );
    }
  }
  for (const listed of routes.filter(
    ({ route }) => !route.secondary && !variantsOf(route).some((variant) => described.has(variant)),
  )) {
    report.unknown.push({
      route: routeName(listed),
      file: displayPath(fileOf(variantsOf(listed.route)[0] as Variant).path),
    });
  }
  checkRules(folder, find, report);
  const all = contracts.flatMap(({ operations }) => operations);
  const missing = all
    .filter((operation) => !covered.has(operation))
    .map(({ method, bases, template }) => `${method} ${bases[0]}${template}`);
  report.coverage = { operations: all.length, mocked: all.length - missing.length, missing };
  return report;
}

function checkVariant(
  folder: MockFolder,
  { route }: ListedRoute,
  variant: Variant,
  matches: Match[],
  coverResource: () => void,
): FileViolation[] {
  try {
    const { data, logic, head, resource } = completeVariant(folder, route, variant);
    if (resource) coverResource();
    if ((logic && !data) || isPlaceholder(folder, variant)) return [];
    const body: Body = !data
      ? {}
      : data.role === 'json'
        ? folder.data(data).body
        : { type: contentTypeOf(data.extension || 'bin'), file: data.path };
    const about = {
      file: displayPath(fileOf(variant).path),
      status: head.status ?? 200,
      hasLogic: logic ? (true as const) : undefined,
    };
    return matches.flatMap((match) =>
      checkReply(match, head, body).map((violation) => ({ ...about, operation: match.operation.name, ...violation })),
    );
  } catch {
    // A file that does not load is reported by the folder's own check.
    return [];
  }
}

function checkRules(folder: MockFolder, find: (method: string, path: string) => Match[], report: SpecReport): void {
  for (const { rule, matcher, origin } of folder.rules.value.set.all()) {
    const { method, host, path } = matcher.route();
    const literal = matcher.when.path;
    // A glob or a pattern may stand for any number of operations.
    if (host || !literal || (typeof literal === 'string' ? /[*{]/.test(literal) : !('$literal' in literal))) continue;
    const matches = find(method, typeof literal === 'string' ? path.replace(/:\w+\??/g, ANY_VALUE) : path);
    const file = `${displayPath(origin.file as string)}${/#\d+$/.exec(origin.id)?.[0] ?? ''}`;
    if (matches.length === 0) report.unknown.push({ route: `${method} ${path}`, file });
    for (const reply of [rule.reply].flat()) {
      if (typeof reply === 'function' || reply.file !== undefined) continue;
      const { head, body } = outgoingFromReply(reply, folder, origin);
      for (const match of matches) {
        const about = { file, operation: match.operation.name, status: head.status ?? 200 };
        report.violations.push(...checkReply(match, head, body).map((violation) => ({ ...about, ...violation })));
      }
    }
  }
}
