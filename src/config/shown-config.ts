import type { JsonObject } from '../core/json';
import { isPlainObject, parseJson, stringifyJson } from '../core/json';
import type { Config } from './config';

const HIDDEN = '[hidden]';

/** The config as JSON can show it, with no credential in it. */
export function shownConfig({ controlToken, proxy, ...config }: Config): JsonObject {
  const withoutSecrets = (target: unknown): unknown => {
    if (typeof target === 'string') return target.replace(/(?<=\/\/)[^/]*(?=@)|(?<=[?&][^=&]*=)[^&]*/g, HIDDEN);
    if (Array.isArray(target)) return target.map(withoutSecrets);
    if (!isPlainObject(target)) return target;
    const headers = target.headers && Object.fromEntries(Object.keys(target.headers).map((name) => [name, HIDDEN]));
    return { ...target, target: withoutSecrets(target.target), headers };
  };
  const fallback = config.fallback && { ...config.fallback, proxy: withoutSecrets(config.fallback.proxy) };
  const all = {
    ...config,
    store: config.store?.replace(/(?<=\/\/).*(?=@)/, HIDDEN),
    fallback,
    controlToken: controlToken && HIDDEN,
    proxy: withoutSecrets(proxy),
  };
  return parseJson(
    stringifyJson(all, undefined, (item) => (typeof item === 'function' ? '[function]' : item)),
  ) as JsonObject;
}
