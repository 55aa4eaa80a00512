import type { Command } from 'commander';
import { UserError } from '../files/errors';
import { type ListedRoute, listRoutes } from '../folder/listing';
import { urlOf } from '../server/port';
import { requireFolder } from '../server/start';
import { openProject } from './project';

/** The folder's routes as a file for Charles's Map Remote tool, which then sends them to this server. */
export async function exportCharles(command: Command): Promise<string> {
  const { config, folder } = openProject(command);
  requireFolder(config.mockDir);
  if (config.port === 0) throw new UserError('Charles needs a port that stays the same. Choose one with --port.');
  const server = new URL(urlOf(config.host, config.port, Boolean(config.https)));
  const destination = elements({ protocol: server.protocol.slice(0, -1), host: server.hostname, port: config.port });
  // Charles takes the first mapping that fits, and knows nothing of methods.
  const routes = [...listRoutes(folder)].sort((a, b) => Number(!a.host) - Number(!b.host));
  const mappings = new Set(routes.map((route) => mappingOf(route, destination)));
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

function mappingOf(route: ListedRoute, destination: string): string {
  const [, host = '*', port] = /^(.+?)(?::(\d+))?$/.exec(route.host ?? '') ?? [];
  const path = route.path
    .split('/')
    .map((segment) =>
      route.hasParams && /^[:*]/.test(segment) ? '*' : encodeURI(segment).replace(/[?#]/g, encodeURIComponent),
    )
    .join('/');
  return [
    '    <mapMapping>',
    `      <sourceLocation>${elements({ host, port, path })}</sourceLocation>`,
    `      <destLocation>${destination}</destLocation>`,
    // The Host header is what picks a folder under hosts/.
    `      ${elements({ preserveHostHeader: route.host !== undefined, enabled: true })}`,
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
