import type { Captures } from '../platform';
import type { Params } from './path-pattern';
import { paramsOf, withoutFinalSlash } from './path-pattern';
import type { PathExpression, SyntaxOptions } from './path-syntax';
import { compileExpression } from './path-syntax';
import { canonicalPath } from './url-path';

export interface RouteMatch {
  params: Params;
  /** What each wildcard and param took, in order. */
  captures: Captures;
}

export type RouteGlob = (method: string, path: string) => RouteMatch | undefined;

/** A key of `routes.*` and its like, which is tried against the path, then against `METHOD path`. */
export function compileRouteGlob(glob: string, options: SyntaxOptions = {}): RouteGlob {
  const expression = expressionOf(glob, options);
  const match = (text: string): RouteMatch | undefined => {
    const found =
      expression?.pattern.exec(text) ??
      (expression?.params.length ? expression.pattern.exec(withoutFinalSlash(text)) : null);
    if (expression && found) return { params: paramsOf(expression, found), captures: found.slice(1) };
    return text === glob ? { params: {}, captures: [] } : undefined;
  };
  return (method, path) => {
    const decoded = canonicalPath(path);
    const found = match(path) ?? match(`${method} ${path}`);
    return found ?? (decoded === path ? undefined : (match(decoded) ?? match(`${method} ${decoded}`)));
  };
}

function expressionOf(glob: string, options: SyntaxOptions): PathExpression | undefined {
  try {
    return compileExpression(glob, { ...options, isKey: true });
  } catch (error) {
    // A key with no wildcard and no param still matches its own text.
    if (/\*|\/:/.test(glob)) throw error;
    return undefined;
  }
}
