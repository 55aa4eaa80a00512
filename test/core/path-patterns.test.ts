import { expect, test } from 'vitest';
import { compilePath } from '../../src/core/rules/path-pattern';
import { canonicalPath } from '../../src/core/rules/url-path';
import { seeded } from '../support/random';

test('a pattern matches the paths made from it, and gives back their params', () => {
  const random = seeded(4);
  for (let round = 0; round < 2000; round++) {
    const params = {};
    const parts = random.list(1, 4, (_, index) => {
      const value = `v${random.text([...'a.%/ :*é用(+$', '%41'], 0, 4)}`;
      const literal = `x${random.text([...'ab-_$é', '.a'], 0, 3)}`;
      const kind = random.int(0, 3);
      if (kind === 0) params[`p${index}`] = value;
      return [
        [`:p${index}`, value],
        ['*', value],
        [`{${literal},y}`, literal],
        [literal, literal],
      ][kind];
    });
    const template = `/${parts.map(([part]) => part).join('/')}`;
    const path = canonicalPath(`/${parts.map(([, value]) => encodeURIComponent(value)).join('/')}`);
    const { match, prefix } = compilePath(template);
    const about = `${template} ${path}`;
    expect(match(path), about).toEqual(params);
    expect(match(`${path}/`), about).toEqual(params);
    expect(match(`${path}/more`), about).toBeUndefined();
    expect(
      path
        .split('/')
        .slice(1, prefix.length + 1)
        .map((segment, at) => prefix[at] && segment),
      about,
    ).toEqual(prefix);
    expect(compilePath({ $literal: path }).match(path), about).toEqual({});
  }
});
