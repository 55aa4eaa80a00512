import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkOptions, LIBRARY_OVERRIDES, mergeOptions } from '../../config/config';
import { isRecordingMode } from '../../config/proxy-modes';
import { loadRcFile } from '../../config/rc-file';
import type { Options } from '../../config/schema';
import { UserError } from '../../core/errors';
import { isHttpUrl } from '../../core/rules/url-path';
import { displayPath } from '../../files/errors';
import { Engine } from '../../pipeline/engine';
import { proxyEntries } from '../../upstream/plan';
import { remoteTarget } from '../calls/remote';
import type { CallTarget } from '../calls/target';
import { localTarget } from '../calls/target';
import { requireFolder } from '../port/start';
import type { Catcher } from './catcher';
import { type InterceptOptions, settingsFrom } from './settings';

/** What `mihawk/register` runs: a running server's mocks, or an engine with no port, which writes nothing. */
export function catcherFromEnvironment(env: NodeJS.ProcessEnv): Catcher & { mockDir?: string } {
  const settings = settingsFrom({
    hosts: env.MIHAWK_HOSTS ? listIn(env.MIHAWK_HOSTS) : undefined,
    unmatched: (env.MIHAWK_UNMATCHED || undefined) as InterceptOptions['unmatched'],
  });
  // These speak of a folder in this process, and a server keeps its own config.
  const isLocal = ['MIHAWK_CONFIG', 'MIHAWK_SCENARIO', 'MIHAWK_RULES_ON', 'MIHAWK_RULES_OFF'].some((name) => env[name]);
  if (env.MIHAWK_URL && !isLocal) return { settings, target: runningServer(env), follows: true };
  const scenario = checkOptions(env.MIHAWK_SCENARIO ? { scenario: env.MIHAWK_SCENARIO } : {}).options;
  const readOnly = { watch: true, autoCreate: false, persistState: false };
  const config = mergeOptions(LIBRARY_OVERRIDES, optionsAt(env.MIHAWK_CONFIG || undefined), scenario, readOnly);
  requireFolder(config.mockDir);
  if (proxyEntries(config).some(({ options }) => isRecordingMode(options.mode)))
    throw new UserError(
      'The proxy is set to record, but this writes no files. Set "proxyMode" to "fallback" or "off".',
    );
  // A rule or a hook may ask to record too.
  const engine = new Engine({ ...config, limits: { ...config.limits, recordings: 0 } });
  const switchAll = (): void => {
    switchRules(engine, 'MIHAWK_RULES_ON', env, true);
    switchRules(engine, 'MIHAWK_RULES_OFF', env, false);
  };
  switchAll();
  const local = localTarget(engine);
  const answer: CallTarget['answer'] = async (...args) => {
    // A rules file that was saved since has new rules.
    engine.folder.watcher.sync();
    switchAll();
    return local.answer(...args);
  };
  return { settings, target: { answer }, follows: true, mockDir: config.mockDir };
}

function runningServer(env: NodeJS.ProcessEnv): CallTarget {
  const url = env.MIHAWK_URL as string;
  if (!isHttpUrl(url)) throw new UserError(`MIHAWK_URL is "${url}", which is no URL such as http://localhost:8888.`);
  return remoteTarget(url, 'Start it, or unset MIHAWK_URL.');
}

/** `path` is an rc file or a mocks folder. */
function optionsAt(path: string | undefined): Options {
  if (path) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats)
      throw new UserError(
        `There is no mocks folder or config file at ${displayPath(resolve(path))}. Check MIHAWK_CONFIG.`,
      );
    if (stats.isDirectory()) return { mockDir: path };
  }
  const { options, warnings } = loadRcFile(path);
  for (const warning of warnings) process.emitWarning(warning, 'MihawkWarning');
  return options;
}

function switchRules({ folder }: Engine, variable: string, env: NodeJS.ProcessEnv, enabled: boolean): void {
  for (const title of listIn(env[variable])) {
    const { set, errors } = folder.rules.value;
    const titled = set.all().filter(({ rule }) => rule.title);
    const named = titled.filter(({ rule }) => rule.title === title);
    if (named.length === 0) {
      const titles = titled.map(({ rule }) => `"${rule.title}"`).join(', ') || 'none';
      throw errors[0] ?? new UserError(`${variable} names "${title}", but no rule has that title. Titles: ${titles}.`);
    }
    // A copy, since the user's own object may be frozen.
    for (const compiled of named.filter(({ rule }) => rule.enabled !== enabled))
      Object.assign(compiled, { rule: { ...compiled.rule, enabled } });
  }
}

function listIn(text = ''): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
