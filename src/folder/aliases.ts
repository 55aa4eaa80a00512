import { messageOf, UserError } from '../core/errors';
import { isPlainObject, show } from '../core/json';
import type { Alias } from '../core/routes/aliases';
import { filling } from '../core/routes/aliases';
import type { MockFile } from '../core/routes/route-table';
import { parseTarget } from '../core/routes/target';
import { FileError } from '../files/errors';
import { positionOfKey } from '../files/json-file';

export function compileAliases(table: unknown, { path: file }: MockFile): Alias[] {
  if (table === undefined) return [];
  if (!isPlainObject(table)) {
    throw new FileError(file, `must hold an object such as {"GET /users/*": "GET/user"}, but holds ${show(table)}.`);
  }
  return Object.entries(table).flatMap(([glob, value]) => {
    if (glob === '$schema') return [];
    try {
      const target = value ?? '';
      if (typeof target !== 'string') throw new UserError(`must be a path such as "GET/user", but is ${show(value)}.`);
      if (target) parseTarget(target);
      return { glob, target, targetFor: filling(glob, target) };
    } catch (error) {
      throw new FileError(file, `"${glob}": ${messageOf(error).replace(/(?<!\.)$/, '.')}`, positionOfKey(file, [glob]));
    }
  });
}
