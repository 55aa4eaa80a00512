import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const CHECKOUT = join(import.meta.dirname, '..', '..');

/** Runs Node to its end and gives its stdout. A failure shows both streams. */
export function node(cwd, args): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, { cwd }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

/** On Windows `npm` is a batch file, which only a shell can start, so Node runs its script instead. */
export function npm(cwd, args) {
  const beside = dirname(process.execPath);
  const script = [
    process.env.npm_execpath,
    join(beside, 'node_modules/npm/bin/npm-cli.js'),
    join(beside, '../lib/node_modules/npm/bin/npm-cli.js'),
    join(beside, '../share/nodejs/npm/bin/npm-cli.js'),
  ].find((path) => path?.endsWith('npm-cli.js') && existsSync(path));
  if (!script) throw new Error('Cannot find npm. Run the tests with `npm test`.');
  return node(cwd, [script, ...args]);
}

/** Packs dist/ as it stands, since other tests are running from it, and installs the tarball in an empty folder. */
export async function installTarball(root) {
  const packed = await npm(CHECKOUT, ['pack', '--ignore-scripts', '--pack-destination', root]);
  writeFileSync(join(root, 'package.json'), '{ "private": true }');
  const tarball = `./${packed.trim().split('\n').at(-1)}`;
  await npm(root, ['install', '--prefer-offline', '--no-audit', '--no-fund', tarball]);
}
