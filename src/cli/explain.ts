import type { Command } from 'commander';
import { isJson } from '../core/json';
import { explain } from '../hosts/explain';
import { Engine } from '../pipeline/engine';
import { parseHeaderLines } from './headers';
import { print, printTable } from './print';
import { configOf } from './project';
import { parseRouteArgument } from './route-argument';

export async function run(command: Command): Promise<number> {
  const { method, url: given } = parseRouteArgument(command.args);
  const { header, body } = command.opts();
  const [, host = 'localhost', path] = /^(?:https?:\/\/([^/?]+))?(.*)$/s.exec(given) as string[];
  const url = (path?.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
  // As curl would send it, but for JSON.
  const type =
    body === undefined
      ? {}
      : { 'content-type': isJson(body) ? 'application/json' : 'application/x-www-form-urlencoded' };
  const headers = { host, ...type, ...parseHeaderLines(header) } as Record<string, string>;
  const engine = new Engine({ ...configOf(command), persistState: false, logLevel: 'silent' });
  const { source, reasons, near, miss } = await explain(engine, { method, url, headers, body });

  print(`${method} ${given} → ${source ?? (miss ? '404, nothing answers' : '204, the automatic reply to OPTIONS')}`);
  for (const reason of reasons) print(`  ${reason}`);
  if (miss?.create) print(`  to answer it, create ${miss.create}`);
  if (near.length > 0) {
    print('', 'Near, but not matching:');
    printTable(near.map((rule) => ['', rule.source, rule.failed]));
  }
  if (miss?.nearest.length) print('', 'Nearest files:', ...miss.nearest.map((file) => `  ${file}`));
  const { errors } = engine.folder.rules.value;
  if (errors.length > 0) print('', 'Broken rules:', ...errors.map(({ message }) => `  ${message}`));
  return 0;
}
