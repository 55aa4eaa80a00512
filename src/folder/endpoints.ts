import { basename, isAbsolute, relative, resolve, sep } from 'node:path';
import type { Config } from '../config/config';
import { UserError } from '../core/errors';
import type { Endpoint } from '../core/routes/folder';
import { isInside } from '../files/errors';

const TAKEN = /^(data|hosts|rules|template|)(\/|$)/;

export function endpointsIn({ graphql, mockDir }: Pick<Config, 'graphql' | 'mockDir'>): Endpoint[] {
  const endpoints = [graphql ?? {}]
    .flat()
    .map(({ path = '/graphql', dir = 'graphql', schema, documents }): Endpoint => {
      // People write it from the project's folder too.
      const place = resolve(
        mockDir,
        isAbsolute(dir)
          ? dir
          : dir.replace(/^\.\//, '').replace(`${basename(mockDir)}/`, (name, at) => (at ? name : '')),
      );
      const directory = relative(mockDir, place).split(sep).join('/');
      if (!isInside(mockDir, place) || TAKEN.test(directory))
        throw new UserError(
          `"graphql.dir" must be a folder of its own inside the mocks folder, such as "graphql", but is "${dir}".`,
        );
      return {
        path: path.replace(/(?<=.)\/$/, ''),
        directory,
        isConfigured: graphql !== undefined,
        schema: schema === undefined ? undefined : [schema].flat(),
        documents: documents === undefined ? undefined : [documents].flat(),
      };
    });
  const twice = endpoints.find(({ path }, at) => endpoints.findIndex((other) => other.path === path) < at);
  if (twice) throw new UserError(`"graphql" has two endpoints at ${twice.path}. Give each a "path" of its own.`);
  return endpoints;
}
