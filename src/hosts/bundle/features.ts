// Which parts of the core a folder can do without.

import { ownValue } from '../../core/json';
import { readText } from '../../files/text';
import type { MockFolder } from '../../folder/folder';
import type { FEATURES } from './modules';
import type { Packed } from './pack';

export type Feature = keyof typeof FEATURES;

/** What a file imports may need it too. */
const MAY_NEED_CONTEXT =
  /\b(ctx|req\.req|is|accepts|URL|[bB]uffer|rawBody|require)\b|\b(import|export) (?!type\b|default\b|const\b)|import\(/;

/** While one develops or tests, size is no concern, and a runtime rule may need what the folder does not. */
export function unusedIn(folder: MockFolder, { manifest, code }: Packed, isForDevelopment: boolean): Feature[] {
  const { files, rules, aliases, middleware, endpoints, routes } = manifest;
  const metas = Object.values(files).flatMap(({ meta }) => meta ?? []);
  const whens = [...metas, ...folder.rules.value.set.all().map(({ rule }) => rule)].flatMap(({ when }) => [
    when,
    when?.after,
  ]);
  const paths = [
    ...aliases.map(([glob]) => glob),
    ...whens.map((when) => (typeof when === 'string' ? when : when?.path)),
  ];
  const hasPart = (...names: string[]): boolean =>
    whens.some((when) => names.some((name) => ownValue(when, name) !== undefined));
  const sources = [...code.values()].map((path) => readText(path));
  const graphql = endpoints.some(({ isConfigured }) => isConfigured);
  const uses: Record<Feature, boolean> = {
    graphql,
    resources: metas.some(({ resource }) => resource),
    recordings: metas.some(({ origin }) => origin),
    middleware: middleware !== undefined,
    sockets: graphql || routes.some(({ method }) => method === 'WS'),
    debugging: isForDevelopment,
    context: isForDevelopment || middleware !== undefined || sources.some((text) => MAY_NEED_CONTEXT.test(text)),
    operations:
      isForDevelopment ||
      graphql ||
      hasPart('operation', 'variables', 'literals', 'selects') ||
      sources.some((text) => /\b(operation|variables)\b/.test(text)),
    // A name that was too long for a file ends in one.
    checksums:
      isForDevelopment ||
      graphql ||
      whens.some((when) => ownValue(ownValue(when, 'body'), '$sha256')) ||
      Object.keys(files).some((label) => /-[\da-f]{16}\b/.test(label)),
    // The small version knows `*` and `**`.
    globs:
      isForDevelopment ||
      rules.some((rule) => 'at' in rule) ||
      paths.some((path) => typeof path === 'string' && /[?{[(|!\\]/.test(path)),
  };
  return (Object.keys(uses) as Feature[]).filter((feature) => !uses[feature]);
}
