import { isPlainObject, type JsonObject } from '../files/json';

const LOGIC_TYPE_ALIASES = new Map([
  ['javascript', 'js'],
  ['typescript', 'ts'],
]);

/** Rewrites the spellings that the original mihawk accepts into ours. */
export function modernise(given: JsonObject): JsonObject {
  const { $schema: _, setJsonByRemote: remote, ...options } = withoutNulls(given);
  if (isPlainObject(remote) && remote.enable) {
    const { target, timeout, changeOrigin, rewrite, coverExistedJson } = remote;
    options.proxy ??= withoutNulls({
      target,
      timeout,
      changeOrigin,
      rewrite,
      mode: coverExistedJson ? 'refresh' : 'record',
    });
  }
  if (typeof options.port === 'string' && /^\s*\d+\s*$/.test(options.port)) options.port = Number(options.port);
  const alias = LOGIC_TYPE_ALIASES.get(options.mockLogicFileType as string);
  if (alias) options.mockLogicFileType = alias;
  for (const key of ['https', 'logConfig', 'socketConfig']) {
    if (isPlainObject(options[key])) options[key] = withoutNulls(options[key]);
  }
  return options;
}

/** `null` means the default. */
function withoutNulls(object: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== null && value !== undefined));
}
