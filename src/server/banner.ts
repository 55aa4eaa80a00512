import { existsSync } from 'node:fs';
import { displayPath } from '../files/errors';
import { readManifest } from '../files/package-root';
import { listRoutes } from '../folder/listing';
import { lanAddresses } from '../tls/lan-addresses';
import { paint, printable } from './log/style';
import { reportBrokenFiles } from './reload-report';
import type { MockServer } from './server';

/** Long enough for a first request to go ahead of the search for broken files. */
const CHECK_AFTER_MS = 100;

/** Prints where the server is and what it serves, then any broken file. */
export function announce({ engine, listener }: MockServer): void {
  const { config, folder, log } = engine;
  if (!log.shows('error')) return;
  const isOpen = config.host === '0.0.0.0' || config.host === '::';
  const rows: [string, string][] = [
    ['Local', paint('cyan', listener.url)],
    ...(isOpen ? lanAddresses() : []).map((address): [string, string] => ['Network', listener.urlFor(address)]),
    [
      'Mocks',
      printable(
        describeFolder(displayPath(config.mockDir), [...listRoutes(folder)].length, existsSync(config.mockDir)),
      ),
    ],
  ];
  const rules = folder.rules.value.set.size;
  const scenario = engine.defaultScope.scenarioOr(config.scenario);
  if (rules > 0) rows.push(['Rules', String(rules)]);
  if (scenario) rows.push(['Scenario', printable(scenario)]);
  if (listener.caCertificate) rows.push(['Trust', `${listener.url}/.cert/ca.crt`]);
  const title = `${paint('bold', 'mihawk')} ${readManifest().version}${config.name ? `  ${printable(config.name)}` : ''}`;
  log.print(['', title, ...rows.map(([label, value]) => `  ${paint('dim', label.padEnd(10))}${value}`), ''].join('\n'));
  void log.flush();
  setTimeout(() => folder.watcher.isClosed || void reportBrokenFiles(engine), CHECK_AFTER_MS).unref();
}

function describeFolder(path: string, routes: number, exists: boolean): string {
  if (!exists) return `0 routes: ${path}/ does not exist yet. Run \`mihawk init\` for a starting point.`;
  return `${routes} ${routes === 1 ? 'route' : 'routes'} in ${path}/`;
}
