// What a Vite app's own code may count on, and so its mocks too: aliases, `define` and `import.meta.env`.

import { dirname, join } from 'node:path';
import { isJson } from '../core/json';
import { FileError } from '../files/errors';
import { realPathSoFar } from '../files/real-path';
import { readText } from '../files/text';
import { isFile } from './resolve';

/** The part of Vite's resolved config that is used. */
export interface ViteConfig {
  root: string;
  env?: Record<string, unknown>;
  define?: Record<string, unknown>;
  resolve?: { alias?: { find: string | RegExp; replacement: string }[] };
}

const CONFIG_NAMES = ['js', 'mjs', 'ts', 'cjs', 'mts', 'cts'].map((type) => `vite.config.${type}`);
const ENV_PREFIX = 'import.meta.env.';
/** esbuild takes JSON or a name, and a browser's stand-ins for Node's globals would only do harm here. */
const CONSTANT_NAME = /^(?!(?:global|window|require|module|exports|import)\b)[A-Za-z_$][\w$]*(?:\.[\w$]+)*$/;

/** Vite's config loads asynchronously and may start things, so a process of its own reads it. */
const READ_CONFIG = `
  const { resolveConfig } = await import('vite');
  const { root, env, define, resolve } = await resolveConfig({ logLevel: 'silent' }, 'serve');
  const alias = resolve.alias.map(({ find, replacement }) => ({ replacement, find: typeof find === 'string' ? find : [find.source, find.flags] }));
  process.stdout.write('\\0' + JSON.stringify({ root, env, define, alias }), () => process.exit());`;

/** Where Vite cannot load its config, as in an image without it, code that needs none of it must go on working. */
type Known = ViteConfig & { failure?: FileError };

const byFolder = new Map<string, Known>();

/** For the code in this folder and below. */
export function useViteConfig(folder: string, config: ViteConfig): void {
  byFolder.set(realPathSoFar(folder), config);
}

export function viteEnvFor(file: string): Record<string, unknown> | undefined {
  const config = configFor(file);
  const defined = definitionsOf(config).filter(([name, text]) => name.startsWith(ENV_PREFIX) && isJson(text));
  const added = defined.map(([name, text]) => [name.slice(ENV_PREFIX.length), JSON.parse(text)]);
  if (!config || config.failure) return undefined;
  return { SSR: false, ...config.env, ...Object.fromEntries(added) };
}

/** Those that this source names. */
export function viteConstantsFor(file: string, source: string): Record<string, string> {
  const isUsable = ([name, text]: [string, string]): boolean =>
    source.includes(name) &&
    CONSTANT_NAME.test(name) &&
    (name.startsWith('process.env.') || !((name.split('.')[0] as string) in globalThis)) &&
    (isJson(text) || CONSTANT_NAME.test(text));
  return Object.fromEntries(definitionsOf(configFor(file, /\bdefine\b/)).filter(isUsable));
}

/** What an alias makes of an import: another package, or a path, which may be from Vite's root. */
export function viteAliasesFor(file: string, specifier: string): string[] {
  const config = configFor(file);
  if (config?.failure) throw config.failure;
  const { find, replacement } =
    config?.resolve?.alias?.find(({ find }) =>
      typeof find === 'string'
        ? `${specifier}/`.startsWith(`${find.replace(/\/$/, '')}/`)
        : specifier.search(find) >= 0,
    ) ?? {};
  if (!config || find === undefined) return [];
  const replaced = specifier.replace(find, replacement as string);
  return replaced.startsWith('/') ? [replaced, join(config.root, replaced)] : [replaced];
}

function definitionsOf(config: ViteConfig | undefined): [string, string][] {
  return Object.entries(config?.define ?? {}).map(([name, value]) => [
    name,
    typeof value === 'string' ? value.replace(/^'([^'"\\]*)'$/, '"$1"') : String(JSON.stringify(value)),
  ]);
}

/** Where the plugin is not running, as in a test's own server, a config that has the plugin is read if it is needed. */
function configFor(file: string, worthReading = /(?:)/): Known | undefined {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    if (byFolder.has(folder)) return byFolder.get(folder);
    const found = CONFIG_NAMES.map((name) => join(folder, name)).find(isFile);
    const text = found && readText(found);
    if (found && text?.includes('mihawk/vite') && worthReading.test(text)) byFolder.set(folder, readConfig(found));
    if (found || folder === dirname(folder)) return byFolder.get(folder);
  }
}

function readConfig(file: string): Known {
  const { spawnSync }: typeof import('node:child_process') = require('node:child_process');
  const { stdout, stderr, error } = spawnSync(process.execPath, ['--input-type=module', '-e', READ_CONFIG], {
    cwd: dirname(file),
    // A test runner's NODE_ENV would not be the app's, and NODE_OPTIONS may load mihawk again.
    env: { ...process.env, NODE_ENV: undefined, NODE_OPTIONS: undefined },
    encoding: 'utf8',
    timeout: 60_000,
  });
  const [, text] = stdout?.split('\0') ?? [];
  if (!text) {
    const reason = error?.message ?? /^\w*Error.*/m.exec(stderr)?.[0] ?? stderr.trim();
    return {
      root: dirname(file),
      failure: new FileError(file, `an import may need its aliases, but Vite cannot load it: ${reason}`),
    };
  }
  const { alias, ...rest } = JSON.parse(text);
  for (const entry of alias) if (Array.isArray(entry.find)) entry.find = new RegExp(entry.find[0], entry.find[1]);
  return { ...rest, resolve: { alias } };
}
