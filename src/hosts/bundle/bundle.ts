// A folder and the core, as one ES module for a browser.

import { join, resolve } from 'node:path';
import type { BuildFailure } from 'esbuild';
import { loadEsbuild } from '../../code/esbuild';
import { isInstalled } from '../../code/packages';
import { isFile } from '../../code/resolve';
import type { Config } from '../../config/config';
import { UserError } from '../../core/errors';
import { escapeRegExp } from '../../core/rules/path-syntax';
import { FileError, isInside } from '../../files/errors';
import { positionOfKey } from '../../files/json-file';
import { packageRoot } from '../../files/package-root';
import { positionAt, readText } from '../../files/text';
import { checkFolder } from '../../folder/check';
import type { MockFolder } from '../../folder/folder';
import { checksum } from '../../node/checksum';
import { unusedIn } from './features';
import type { Manifest } from './manifest';
import { BROWSER_HOST, modules, PORTABLE } from './modules';
import { nodeOnlyIn } from './node-only';
import { packFolder } from './pack';

export interface Bundle {
  code: string;
  /** The modules that hold large files, by name. */
  onDemand: Map<string, string>;
  warnings: FileError[];
  /** Every code file of the user's that is in it. */
  inputs: string[];
}

export interface BundleOptions {
  /** How the module names one of `onDemand`. */
  specifierOf(name: string): string;
  rcFile?: string;

  /** The path that the app is served under, where that is known. */
  base?: string;
  isForDevelopment?: boolean;
}

export const BANNER = '// Made by mihawk build. Edit the mocks, and not this file.';

/** Config keys that stand for something a page cannot do. */
const NEEDS_NODE: Partial<Record<keyof Config, string>> = {
  proxy: 'a browser has no proxy. What has no mock goes to the network',
  openapi: 'a spec is not served in a browser. Turn it into files with `mihawk import`',
  har: 'a HAR file is not replayed in a browser. Turn it into files with `mihawk import`',
  bodyParsers: 'these functions are not packed',
  socketConfig: 'only the sockets under data/WS/ answer in a browser',
};

export async function bundleFolder(
  folder: MockFolder,
  config: Config,
  { specifierOf, rcFile, base, isForDevelopment = false }: BundleOptions,
): Promise<Bundle> {
  const broken = [...checkFolder(folder)].flat().find(({ level }) => level === 'error');
  if (broken) throw broken.problem;
  const packed = packFolder(folder, config);
  const { manifest, code, large, warnings } = packed;
  manifest.config.base = base;
  const onDemand = new Map<string, string>();
  const loaders = [...large].map(([label, content]): [string, string] => {
    const text = `export default ${JSON.stringify(content)};\n`;
    const name = `${checksum(text, 12)}.js`;
    onDemand.set(name, text);
    return [label, specifierOf(name)];
  });
  const entry = [
    `import { starter } from ${JSON.stringify(join(BROWSER_HOST, 'start.js'))};`,
    `const manifest = ${literalOf(manifest)};`,
    ...loaders.map(
      ([label, specifier]) =>
        `manifest.files[${JSON.stringify(label)}].load = () => import(${JSON.stringify(specifier)});`,
    ),
    ...[...code].map(
      ([label, path]) => `manifest.files[${JSON.stringify(label)}].code = () => require(${JSON.stringify(path)});`,
    ),
    'export const startMihawk = starter(manifest);',
  ];
  const settings = {
    unused: unusedIn(folder, packed, isForDevelopment),
    tsconfigPath: config.tsconfigPath,
    external: new Set(loaders.map(([, specifier]) => specifier)),
    onUnsupported: (problem: FileError) => void warnings.push(problem),
  };
  const { outputFiles, metafile } = await loadEsbuild()
    .build({
      stdin: { contents: entry.join('\n'), resolveDir: packageRoot },
      bundle: true,
      minify: true,
      format: 'esm',
      target: 'es2022',
      write: false,
      metafile: true,
      logLevel: 'silent',
      banner: { js: BANNER },
      inject: [join(BROWSER_HOST, 'stand-ins', 'globals.js')],
      define: { 'process.env.NODE_ENV': '"production"' },
      tsconfigRaw: {},
      plugins: [modules(settings)],
    })
    .catch((failure: BuildFailure) => Promise.reject(errorOf(failure)));
  const inputs = Object.keys(metafile.inputs)
    .map((input) => resolve(input))
    .filter((path) => isFile(path) && !isInstalled(path) && !isInside(PORTABLE, path));
  return {
    code: outputFiles[0]?.text ?? '',
    onDemand,
    inputs,
    warnings: [...warningsOf(folder, config, rcFile), ...warnings, ...inputs.flatMap(nodeOnlyIn)],
  };
}

/** JSON would round a big integer, and take a key named `__proto__` for the prototype. */
function literalOf(manifest: Manifest): string {
  const mark = `bigint-${Math.random()}:`;
  const text = JSON.stringify(manifest, (_key, value) => (typeof value === 'bigint' ? mark + value : value));
  return text
    .replaceAll(new RegExp(`"${escapeRegExp(mark)}(-?\\d+)"`, 'g'), '$1n')
    .replace(/(?<=[{,])"__proto__":/g, '["__proto__"]:');
}

function warningsOf(folder: MockFolder, config: Config, rcFile: string | undefined): FileError[] {
  const socket = folder.topFile('socket', ['logic']);
  const keys = (Object.keys(NEEDS_NODE) as (keyof Config)[]).filter((key) => config[key]);
  return [
    ...keys.map(
      (key) =>
        new FileError(
          rcFile ?? config.mockDir,
          `"${key}" is left out: ${NEEDS_NODE[key]}.`,
          rcFile ? positionOfKey(rcFile, [key]) : {},
        ),
    ),
    ...(socket ? [new FileError(socket.path, `it is left out: ${NEEDS_NODE.socketConfig}.`)] : []),
  ];
}

function errorOf(failure: BuildFailure): unknown {
  const [{ text = '', location = undefined, detail = undefined } = {}] = failure.errors ?? [];
  if (detail instanceof UserError || !location) return detail ?? failure;
  const reason = text.replace(/ in "[^"]*stand-ins[^"]*"/, ' that a browser has');
  const file = resolve(location.file);
  // The bundler saw the file compiled, with its lines moved.
  const [source, word] = [readText(file), location.lineText.slice(location.column, location.column + location.length)];
  const at = word.length > 2 ? source.indexOf(word.replace(/^"|"$/g, '')) : -1;
  return new FileError(
    file,
    `${reason}, so it cannot be built for a browser.`,
    at < 0 ? { line: location.line } : positionAt(source, at),
  );
}
