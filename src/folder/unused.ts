import { listMocks } from '../core/graphql/endpoint';
import { variantsOf } from '../core/routes/listing';
import { routeName } from '../core/routes/picking';
import type { Variant } from '../core/routes/route-table';
import { sourceOf } from '../core/routes/route-table';
import { realPathSoFar } from '../files/real-path';
import type { MockFolder } from './folder';

export interface Unused {
  kind: 'file' | 'rule';
  /** `data/GET/users.json`, or `rules/auth.json#2`. */
  source: string;
  /** `GET /users` */
  route: string;
  title?: string;
}

/** The files and rules that could answer a request, and are not among `used`. */
export function findUnused(folder: MockFolder, used: Set<string>): Unused[] {
  const { set, errors } = folder.rules.value;
  // The rules of a broken file would go unlisted.
  if (errors[0]) throw errors[0];
  const variants = [...listMocks(folder)].flatMap((listed) =>
    variantsOf(listed.route).map((variant) => ({ variant, route: routeName(listed) })),
  );
  // A file that a used mock imports is needed too.
  for (const { variant } of variants)
    if (variant.logic && used.has(variant.logic.label)) folder.code.loadDefault(variant.logic.path);
  const isUsed = (variant: Variant): boolean => {
    const main = variant.data ?? variant.logic;
    return used.has(sourceOf(variant)) || (main !== undefined && folder.code.isImported(realPathSoFar(main.path)));
  };
  const files = variants
    .filter(({ variant }) => !isUsed(variant))
    .map(({ variant, route }): Unused => ({ kind: 'file', source: sourceOf(variant), route }));
  const rules = set
    .all()
    .filter(({ origin }) => !used.has(origin.id))
    .map(
      ({ origin, rule, matcher }): Unused => ({
        kind: 'rule',
        source: origin.id,
        route: matcher.describe(),
        title: rule.title,
      }),
    );
  return [...files, ...rules];
}
