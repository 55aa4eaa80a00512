// Everything by which a program can name a part of one build, as sorted lines that a later build must still have.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

export async function surfaceOf(packageDir) {
  const { startMihawk } = createRequire(join(packageDir, 'package.json'))('mihawk');
  const mock = await startMihawk();
  try {
    const api = await (await fetch(`${mock.url}/__mihawk/api/openapi.json`)).json();
    const parts = {
      flags: flagsOf(packageDir),
      configKeys: keysOf(readJson(packageDir, 'assets', 'schema', 'root-config.json')),
      controlRoutes: routesOf(api),
      methods: [...Object.keys(mock), ...Object.keys(await mock.get('/a', {})).map((name) => `rule.${name}`)],
      exports: await exportsOf(packageDir),
    };
    return Object.fromEntries(Object.entries(parts).map(([name, lines]) => [name, [...new Set(lines)].sort()]));
  } finally {
    await mock.close();
  }
}

function flagsOf(packageDir) {
  const help = (...words) =>
    execFileSync(process.execPath, [join(packageDir, 'bin', 'mihawk.js'), ...words, '--help'], { encoding: 'utf8' });
  const flagsIn = (text) => [...text.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)].flatMap((found) => found.slice(1));
  const main = help();
  const commands = [...main.split('Commands:')[1].matchAll(/^ {2}([a-z|]+)/gm)].flatMap((found) => found[1].split('|'));
  return [
    ...flagsIn(main).filter(Boolean),
    ...commands.flatMap((name) => flagsIn(help(name)).map((flag) => `${name} ${flag ?? ''}`.trim())),
  ];
}

/** The dotted keys of a JSON Schema, and `key=value` for each choice. */
function keysOf(schema, at = '') {
  if (typeof schema !== 'object' || schema === null) return [];
  return [
    ...(schema.enum ?? []).map((value) => `${at}=${value}`),
    ...[schema.items, schema.anyOf].flat().flatMap((branch) => keysOf(branch, at)),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => {
      const path = at ? `${at}.${key}` : key;
      return [path, ...keysOf(inner, path)];
    }),
  ];
}

function routesOf({ paths }) {
  const schemaOf = (message) => message?.content?.['application/json']?.schema;
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { parameters, requestBody, responses }]) => {
      const [status, success] = Object.entries(responses)[0];
      return [
        `gives ${status}`,
        ...parameters.filter((each) => each.in === 'query').map(({ name }) => `takes ?${name}`),
        ...keysOf(schemaOf(requestBody)).map((key) => `takes ${key}`),
        ...keysOf(schemaOf(success)).map((key) => `gives ${key}`),
      ].map((fact) => `${method.toUpperCase()} ${path} ${fact}`);
    }),
  );
}

/** Read and not loaded, since an entry may start something. */
async function exportsOf(packageDir) {
  const lines = [];
  for (const [entry, target] of Object.entries(readJson(packageDir, 'package.json').exports)) {
    const name = entry.replace('.', 'mihawk');
    lines.push(...(target.import ? Object.keys(target).map((kind) => `${name} by ${kind}`) : [name]));
    if (!target.import) continue;
    const entryPoints = [join(packageDir, target.import.default)];
    const { metafile } = await build({ entryPoints, format: 'esm', write: false, metafile: true });
    lines.push(...Object.values(metafile.outputs)[0].exports.map((each) => `${name}: ${each}`));
  }
  return lines;
}
