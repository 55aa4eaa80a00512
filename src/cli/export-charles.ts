import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { ownValue } from '../core/json';
import { type ListedRoute, listRoutes } from '../core/routes/listing';
import { compilePath, withoutFinalSlash } from '../core/rules/path-pattern';
import type { When } from '../core/rules/types';
import { describeExpected } from '../core/rules/values';
import { urlOf } from '../hosts/port/port';
import { requireFolder } from '../hosts/port/start';
import { proxyEntries } from '../upstream/plan';
import { openProject, warn } from './project';

/** The folder's routes and rules, and the paths that the proxy covers, as a file for Charles's Map Remote tool, which then sends them to this server. */
export async function exportCharles(command: Command): Promise<string> {
  const { config, folder } = openProject(command);
  requireFolder(config.mockDir);
  if (config.port === 0) throw new UserError('Charles needs a port that stays the same. Choose one with --port.');
  const server = new URL(urlOf(config.host, config.port, Boolean(config.https)));
  const destination = elements({ protocol: server.protocol.slice(0, -1), host: server.hostname, port: config.port });
  // Charles takes the first mapping that fits, and knows nothing of methods.
  const forwarded = proxyEntries(config).flatMap(({ options }) => [config.proxyPath ?? options.paths ?? []].flat());
  const locations = [
    ...[...listRoutes(folder)].map(locationOfRoute),
    ...folder.rules.value.set
      .all()
      .flatMap(({ matcher, rule }) => (rule.enabled === false ? [] : locationsOfPattern(matcher.when))),
    ...forwarded
      .flatMap((path) => [path, `${withoutFinalSlash(path)}/**`])
      .flatMap((path) => locationsOfPattern({ path })),
  ].sort((a, b) => Number(!a.host) - Number(!b.host));
  const mappings = new Set(locations.map((location) => mappingOf(location, destination)));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<?charles serialisation-version='2.0' ?>",
    '<map>',
    '  <toolEnabled>true</toolEnabled>',
    '  <mappings>',
    ...mappings,
    '  </mappings>',
    '</map>',
    '',
  ].join('\n');
}

interface Location {
  host?: string;
  /** Charles has one wildcard, which takes any text. */
  path: string;
}

const encoded = (segment: string): string => encodeURI(segment).replace(/[?#]/g, encodeURIComponent);

function locationOfRoute({ host, path, hasParams }: ListedRoute): Location {
  const segments = path.split('/').map((segment) => (hasParams && /^[:*]/.test(segment) ? '*' : encoded(segment)));
  return { host, path: segments.join('/') };
}

/** One that could match any path of any host would send all of the machine's traffic here, and is left out. */
function locationsOfPattern({ host, path = '/**' }: When): Location[] {
  const { prefix } = compilePath(path);
  const written = typeof path === 'string' ? path : ownValue(path, '$literal');
  const segments = String(written).split('/').filter(Boolean);
  if (!host && !prefix.some(Boolean) && written !== '/') {
    warn(`The route ${describeExpected(path)} has no fixed part that Charles could go by, and is left out.`);
    return [];
  }
  const start = `/${prefix.map((segment) => (segment === null ? '*' : encoded(segment))).join('/')}`;
  if (written !== undefined && segments.length === prefix.length) return [{ host, path: start }];
  return [{ host, path: `${withoutFinalSlash(start)}/*` }];
}

function mappingOf({ host: given, path }: Location, destination: string): string {
  const [, host = '*', port] = /^(.+?)(?::(\d+))?$/.exec(given ?? '') ?? [];
  return [
    '    <mapMapping>',
    `      <sourceLocation>${elements({ host, port, path })}</sourceLocation>`,
    `      <destLocation>${destination}</destLocation>`,
    // The Host header is what picks a folder under hosts/.
    `      ${elements({ preserveHostHeader: given !== undefined, enabled: true })}`,
    '    </mapMapping>',
  ].join('\n');
}

function elements(values: Record<string, string | number | boolean | undefined>): string {
  const escaped = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<${name}>${escaped(String(value))}</${name}>`)
    .join('');
}
