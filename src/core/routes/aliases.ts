import { compileRouteGlob } from '../rules/route-glob';
import { parseUrlPath } from '../rules/url-path';
import { paramNames, replaceParams } from './slots';

export interface Alias {
  glob: string;
  /** A path under `data/`, or '' to keep the default mapping. */
  target: string;
  /** The target, with what the glob took in place of each `[name]`. Undefined if the glob does not match. */
  targetFor(method: string, path: string): string | undefined;
}

/** `[method]/…` or, for short, `*\/…` keeps the request's method. */
export const KEEPS_METHOD = /^(?:\.?\/)?(?:\[method\]|\*)(?=\/)/;

/** The place under `data/` to which the first alias that matches sends a request. */
export function aliasedPlace(aliases: Alias[], method: string, path: string): string | undefined {
  // A malformed path is refused even where a glob would take it.
  if (aliases.length > 0) parseUrlPath(path);
  for (const asMethod of method === 'HEAD' ? [method, 'GET'] : [method]) {
    for (const alias of aliases) {
      const target = alias.targetFor(asMethod, path);
      if (target !== undefined) return target || undefined;
    }
  }
  return undefined;
}

export function filling(glob: string, target: string): Alias['targetFor'] {
  const rest = target.replace(KEEPS_METHOD, '');
  const names = paramNames(rest);
  // In a folder of the original mihawk, `/*list` means whatever ends in "list".
  const match = compileRouteGlob(glob, { capture: names.length > 0, isRest: (name) => names.includes(name) });
  return (method, path) => {
    const found = match(method, path);
    if (!found) return undefined;
    // The last ones, since a wildcard for the method comes first.
    const taken = found.captures.slice(-names.length);
    let hole = 0;
    const fill = (name: string): string => {
      const byPlace = taken[hole++] ?? '';
      return Object.hasOwn(found.params, name) ? (found.params[name] as string).replaceAll('%', '%25') : byPlace;
    };
    return (rest === target ? '' : method) + (taken.length < names.length ? rest : replaceParams(rest, fill));
  };
}
