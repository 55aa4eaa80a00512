import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type Config, mergeOptions } from '../config/config';
import { loadRcFile } from '../config/rc-file';
import { messageOf, UserError } from '../core/errors';
import { isHttpUrl } from '../core/rules/url-path';
import { announce } from '../hosts/port/banner';
import { MockServer } from '../hosts/port/server';
import { loadAuthority } from '../tls/authority';
import { ANY_HOST, isForwardProxy } from '../upstream/plan';
import { findBrowser } from './find-browser';
import { optionsFromFlags } from './flags';
import { warn } from './project';
import { surviveUserErrors } from './user-errors';

/** Serves the folder as a forward proxy, for as long as a browser that goes through it stays open. */
export async function run(command: Command): Promise<number> {
  const [url = ''] = command.args;
  if (!isHttpUrl(url))
    throw new UserError(`"${url}" is not a web address. Give a whole one, such as https://app.example.test/.`);
  const browser = findBrowser(command.opts().browser ?? process.env.CHROME_PATH);
  const server = await MockServer.start(proxyConfig(command));
  try {
    surviveUserErrors(server);
    announce(server);
    await browse(browser, [
      `--proxy-server=${server.port.url}`,
      `--ignore-certificate-errors-spki-list=${keyHashOf((await loadAuthority()).cert)}`,
      '--no-first-run',
      '--no-default-browser-check',
      // Fewer of Chrome's own calls then end up in the log and the recordings.
      '--disable-background-networking',
      '--disable-component-update',
      // Chrome refuses to start as root with its sandbox on.
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      new URL(url).href,
    ]);
    return 0;
  } finally {
    await server.close();
  }
}

/** On a free port unless a flag names one, so that it can run beside the project's usual server. */
function proxyConfig(command: Command): Config {
  const rc = loadRcFile(command.optsWithGlobals().config);
  rc.warnings.forEach(warn);
  const flags = optionsFromFlags(command).options;
  const proxy = flags.proxy ?? rc.options.proxy ?? ANY_HOST;
  const config = mergeOptions(rc.options, { host: '127.0.0.1', port: 0 }, flags, { https: false, proxy });
  return isForwardProxy(config) ? config : { ...config, proxy: [proxy, ANY_HOST].flat() };
}

function keyHashOf(certificate: string): string {
  const key = new X509Certificate(certificate).publicKey.export({ type: 'spki', format: 'der' });
  return createHash('sha256').update(key).digest('base64');
}

async function browse(browser: string, flags: string[]): Promise<void> {
  const profile = await mkdtemp(join(tmpdir(), 'mihawk-browser-'));
  try {
    // Node's own spawn refuses a .cmd or .bat file.
    const { default: spawn } = await import('cross-spawn');
    const child = spawn(browser, [`--user-data-dir=${profile}`, ...flags], { stdio: ['ignore', 'inherit', 'pipe'] });
    // Chrome chatters, so what it says is shown only when it fails.
    let lastWords = '';
    child.stderr?.on('data', (text) => {
      lastWords = (lastWords + text).slice(-1000);
    });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill());
    const [code, signal] = await once(child, 'exit').catch((error) => {
      throw new UserError(`Cannot start ${browser}: ${messageOf(error)}.`);
    });
    if (code !== 0 && !child.killed)
      throw new UserError(`${browser} ended with ${code ?? signal}. ${lastWords}`.trim());
  } finally {
    await rm(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}
