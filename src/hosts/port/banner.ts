import { existsSync } from 'node:fs';
import type { Config } from '../../config/config';
import { OWN_PATH } from '../../control/paths';
import { listMocks } from '../../core/graphql/endpoint';
import { displayPath } from '../../files/errors';
import { readManifest } from '../../files/package-root';
import { paint, printable } from '../../log/style';
import { setTimeout } from '../../node/clock';
import { PAC_PATH } from '../../pipeline/layers/pac';
import { reportBrokenFiles } from '../../pipeline/reload-report';
import { lanAddresses } from '../../tls/lan-addresses';
import { isForwardProxy, proxyEntries } from '../../upstream/plan';
import { isEveryAddress, urlOf } from './port';
import type { MockServer } from './server';

/** Long enough for a first request to go ahead of the search for broken files. */
const CHECK_AFTER_MS = 100;

/** Prints where the server is and what it serves, then any broken file. */
export function announce({ engine, port }: MockServer): void {
  const { config, folder, log } = engine;
  if (!log.shows('error')) return;
  const isOpen = isEveryAddress(config.host);
  const rows: [string, string][] = [
    ['Local', paint('cyan', port.url)],
    ...(isOpen ? lanAddresses() : []).map((address): [string, string] => [
      'Network',
      urlOf(address, port.number, Boolean(config.https)),
    ]),
    ['Dashboard', paint('cyan', `${port.url}${OWN_PATH}/`)],
    ['Mocks', printable(describeFolder(config, [...listMocks(folder)].length))],
  ];
  const rules = folder.rules.value.set.size;
  const scenario = engine.store.default.scenarioOr(config.scenario);
  if (engine.store.shared) rows.push(['Store', engine.store.shared.name]);
  for (const { options } of proxyEntries(config)) {
    // Only the origin, since the rest may hold a password or a key.
    const origin = URL.parse(options.target ?? '')?.origin;
    if (origin && options.mode !== 'off') rows.push(['Proxy', `${printable(origin)} (${options.mode})`]);
  }
  if (rules > 0) rows.push(['Rules', String(rules)]);
  if (scenario) rows.push(['Scenario', printable(scenario)]);
  if (isForwardProxy(config)) rows.push(['PAC', port.url + PAC_PATH]);
  if (port.credentials?.ca || isForwardProxy(config)) rows.push(['Trust', `${port.url}/.cert/ca.crt`]);
  const title = `${paint('bold', 'mihawk')} ${readManifest().version}${config.name ? `  ${printable(config.name)}` : ''}`;
  log.print(['', title, ...rows.map(([label, value]) => `  ${paint('dim', label.padEnd(11))}${value}`), ''].join('\n'));
  void log.flush();
  setTimeout(() => folder.watcher.isClosed || void reportBrokenFiles(engine), CHECK_AFTER_MS).unref();
}

function describeFolder({ mockDir, proxy, openapi, har, rules, graphql }: Config, routes: number): string {
  const path = displayPath(mockDir);
  const advice = (proxy ?? openapi ?? har ?? rules ?? graphql) ? '' : ' Run `mihawk init` for a starting point.';
  if (!existsSync(mockDir)) return `0 routes: ${path}/ does not exist yet.${advice}`;
  return `${routes} ${routes === 1 ? 'route' : 'routes'} in ${path}/`;
}
