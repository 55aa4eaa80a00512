import { isPlainObject, type JsonObject } from '../core/json';

const LOGIC_TYPE_ALIASES = new Map([
  ['javascript', 'js'],
  ['typescript', 'ts'],
]);

/** Marks the proxy that `setJsonByRemote` became, which keeps the original's ways. No config file can hold it. */
export const REMOTE_JSON: unique symbol = Symbol('setJsonByRemote');

/** Rewrites the spellings that the original mihawk accepts into ours. */
export function modernise(given: JsonObject, warn: (message: string) => void): JsonObject {
  const { $schema: _, setJsonByRemote: remote, ...options } = withoutNulls(given);
  if (isPlainObject(remote) && remote.enable) {
    const { target, timeout, changeOrigin, rewrite, coverExistedJson } = remote;
    const mode = coverExistedJson ? 'refresh' : 'record';
    if (target)
      options.proxy ??= { ...withoutNulls({ target, timeout, changeOrigin, rewrite, mode }), [REMOTE_JSON]: true };
    else warn('"setJsonByRemote" has no "target", so it is off.');
  }
  if (typeof options.port === 'string' && /^\s*\d+\s*$/.test(options.port)) options.port = Number(options.port);
  const alias = LOGIC_TYPE_ALIASES.get(options.mockLogicFileType as string);
  if (alias) options.mockLogicFileType = alias;
  for (const key of ['https', 'logConfig', 'socketConfig']) {
    if (isPlainObject(options[key])) options[key] = withoutNulls(options[key]);
  }
  if (options.tsconfigPath === '') delete options.tsconfigPath;
  const { https } = options;
  if (isPlainObject(https) && (https.key === '' || https.cert === '')) {
    warn('"https" has an empty "key" or "cert", so a generated certificate is used.');
    options.https = {};
  } else if (isPlainObject(https) && https.ca === '') delete https.ca;
  return options;
}

/** `null` means the default. */
function withoutNulls(object: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== null && value !== undefined));
}
