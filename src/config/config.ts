import { dirname, join, resolve } from 'node:path';
import { UserError } from '../core/errors';
import { isPlainObject, type JsonObject, show } from '../core/json';
import type { Limits } from '../core/limits';
import { DEFAULT_LIMITS } from '../core/limits';
import { invalid, violationsOf, withNumbers } from '../core/rules/validate';
import { invalidFile } from '../files/json-file';
import { modernise } from './older-keys';
import { isRecordingMode } from './proxy-modes';
import { configSchema, type Options } from './schema';

/** For the developer at the keyboard. */
export const CLI_DEFAULTS = {
  host: '0.0.0.0',
  port: 8888,
  https: false,
  cors: true,
  watch: true,
  cache: true,
  mockDir: 'mocks',
  mockDataFileType: 'json',
  mockLogicFileType: 'auto',
  autoCreate: true,
  autoCreateMockLogicFile: false,
  logLevel: 'info',
  pauseTimeout: 30_000,
} satisfies Options;

/** For tests: private, quiet, and with no effect on the folder. */
export const LIBRARY_OVERRIDES = {
  host: '127.0.0.1',
  port: 0,
  watch: false,
  autoCreate: false,
  logLevel: 'silent',
} satisfies Options;

type Defaulted = keyof typeof CLI_DEFAULTS | 'tsconfigPath';

/** Options with the defaults filled in and every path absolute. */
export type Config = Omit<Options, Defaulted | 'limits'> & Required<Pick<Options, Defaulted>> & { limits: Limits };

export interface Checked {
  options: Options;
  warnings: string[];
}

/** Validates one source of options. Paths are taken from the folder of `file`, or else the working directory. */
export function checkOptions(given: unknown, file?: string): Checked {
  const errorFor = file ? invalidFile(file) : invalid('config');
  if (!isPlainObject(given))
    throw errorFor([{ path: [], message: `The config must be an object, but is ${show(given)}.` }]);
  const ignored: string[] = [];
  const options = withNumbers(
    configSchema,
    modernise(given, (message) => ignored.push(message)),
  );
  const violations = violationsOf(configSchema, options);
  const unknown = violations.filter(({ unknownKey, path }) => unknownKey && path.length === 1);
  const wrong = violations.filter((violation) => !unknown.includes(violation));
  if (wrong.length > 0) throw errorFor(wrong);
  const warnings = unknown.map(({ path, message }) => {
    delete options[path[0] as string];
    return errorFor([{ path, message: message.replace(/ Accepted: .*/, '') }]).message;
  });
  for (const message of ignored) warnings.push(errorFor([{ path: [], message }]).message);
  return { options: withAbsolutePaths(options, file ? dirname(file) : process.cwd()), warnings };
}

/** Later sources win. */
export function mergeOptions(...sources: Options[]): Config {
  const given: Options = Object.assign({}, ...sources);
  const needsProxy =
    (['proxyPath', 'recordAs'] as const).find((key) => given[key]) ??
    (given.proxyMode && given.proxyMode !== 'off' && 'proxyMode');
  if (needsProxy && !given.proxy) throw new UserError(`"${needsProxy}" needs a proxy. Add --proxy URL.`);
  for (const key of ['validate', 'enforce', 'stateful'] as const)
    if (given[key] && !given.openapi) throw new UserError(`"${key}" needs a spec. Add --openapi FILE.`);
  if (given.store && given.persistState)
    throw new UserError('"persistState" cannot be used with "store", which keeps the state itself. Remove one.');
  // `--https` switches on the certificate that the file names.
  const https =
    given.https === true ? (sources.findLast((each) => isPlainObject(each.https))?.https ?? true) : given.https;
  if (given.readOnly) refuseWriting({ ...given, https });
  const mockDir = resolve(given.mockDir ?? CLI_DEFAULTS.mockDir);
  return {
    ...CLI_DEFAULTS,
    tsconfigPath: join(mockDir, 'tsconfig.json'),
    // Where something else can answer, a miss is no request for a new file.
    // Nor is it on a replica, where a new file would be that replica's alone.
    autoCreate: !(given.proxy || given.har || given.openapi || given.store),
    ...given,
    ...(given.readOnly && { autoCreate: false }),
    autoCreateMockLogicFile: given.autoCreateMockLogicFile === true && given.autoCreate !== false && !given.readOnly,
    mockDir,
    https: https ?? false,
    limits: Object.assign({ ...DEFAULT_LIMITS }, ...sources.map((source) => source.limits)),
  };
}

/** What would silently do nothing under `readOnly`. */
function refuseWriting({ persistState, logFile, recordAs, proxyMode, proxy = [], https }: Options): void {
  const modes = [proxy].flat().map((each) => proxyMode ?? (typeof each === 'string' ? undefined : each.mode));
  const writing = {
    persistState,
    logFile,
    recordAs,
    'a proxy that records': modes.some(isRecordingMode),
    'https with a generated certificate': https === true,
  };
  const [what] = Object.entries(writing).find(([, isSet]) => isSet) ?? [];
  if (what) throw new UserError(`"readOnly" cannot be used with ${what}, which writes to the disk. Remove one.`);
}

/** Each key that holds paths, with the inner keys that do when its value is an object. */
const PATH_KEYS: Partial<Record<keyof Options, string[]>> = {
  mockDir: [],
  tsconfigPath: [],
  logFile: [],
  rules: [],
  har: [],
  openapi: ['spec'],
  record: ['har'],
  graphql: ['schema', 'documents'],
  fileRoots: [],
  https: ['key', 'cert', 'ca'],
  fallback: ['file'],
};

export function holdsPath(key: string): boolean {
  return Object.entries(PATH_KEYS).flat(2).includes(key);
}

function withAbsolutePaths(options: JsonObject, base: string): Options {
  const absolute = (value: unknown, innerKeys: string[]): unknown => {
    if (typeof value === 'string') return resolve(base, value);
    if (Array.isArray(value)) return value.map((item) => absolute(item, innerKeys));
    if (!isPlainObject(value)) return value;
    const present = innerKeys.filter((key) => value[key] !== undefined);
    return { ...value, ...Object.fromEntries(present.map((key) => [key, absolute(value[key], [])])) };
  };
  for (const [key, innerKeys] of Object.entries(PATH_KEYS)) {
    if (key in options) options[key] = absolute(options[key], innerKeys);
  }
  return options;
}
