import type { MockFile } from '../core/routes/route-table';
import { FileError } from '../files/errors';

export interface UserMiddleware {
  file: MockFile;
  functions: (((...parameters: never[]) => unknown) & { isExpress?: boolean })[];
}

export function compileMiddleware(exported: unknown, file: MockFile): UserMiddleware {
  const functions = [exported].flat() as UserMiddleware['functions'];
  if (functions.some((item) => typeof item === 'function' && item.length === 3 && !item.isExpress))
    throw new FileError(
      file.path,
      'a (req, res, next) function needs `fn.isExpress = true`. Koa middleware takes (ctx, next).',
    );
  if (functions.every((item) => typeof item === 'function')) return { file, functions };
  throw new FileError(
    file.path,
    'must export a function or a list of them, as in: export default (ctx, next) => next()',
  );
}
