import type { Command } from 'commander';
import { UserError } from '../core/errors';
import { isJson, isPlainObject, parseJson, stringifyJson } from '../core/json';
import { loadGraphql } from '../graphql/load';
import { explain } from '../hosts/explain';
import { Engine } from '../pipeline/engine';
import { parseHeaderLines } from './headers';
import { print, printTable } from './print';
import { configOf } from './project';
import { type NamedOperation, parseMockArgument } from './route-argument';

export async function run(command: Command): Promise<number> {
  const engine = new Engine({ ...configOf(command), persistState: false, store: undefined, logLevel: 'silent' });
  const { method, url: given, operation } = parseMockArgument(command.args, engine.folder);
  const { header, variables, body = operation && bodyFor(engine, operation, variables) } = command.opts();
  const [, host = 'localhost', path] = /^(?:https?:\/\/([^/?]+))?(.*)$/s.exec(given) as string[];
  const url = (path?.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
  // As curl would send it, but for JSON.
  const type =
    body === undefined
      ? {}
      : { 'content-type': isJson(body) ? 'application/json' : 'application/x-www-form-urlencoded' };
  const headers = { host, ...type, ...parseHeaderLines(header) } as Record<string, string>;
  const { source, reasons, near, miss, name } = await explain(
    engine,
    { method, url, headers, body },
    operation !== undefined,
  );

  print(
    `${method} ${given}${name ? ` ${name}` : ''} → ${source ?? (miss ? '404, nothing answers' : '204, the automatic reply to OPTIONS')}`,
  );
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

/** The app's own text where that is known, and else one that any schema takes. */
function bodyFor({ folder, config }: Engine, { endpoint, name }: NamedOperation, given = '{}'): string {
  const variables = isJson(given) ? parseJson(given) : undefined;
  if (!isPlainObject(variables)) throw new UserError(`--variables takes JSON such as {"id": "7"}, not ${given}.`);
  const { operationNamed, someVariables } = loadGraphql();
  const text = operationNamed(folder, endpoint, name);
  const needed = text ? someVariables(folder, endpoint, text, config.limits) : {};
  return stringifyJson({ query: text ?? `query ${name} { type: __typename }`, variables: { ...needed, ...variables } });
}
