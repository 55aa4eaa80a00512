// What a browser's module has in place of a package must agree with that package.
import { createHash } from 'node:crypto';
import { parse, serialize } from 'cookie';
import Negotiator from 'negotiator';
import picomatch from 'picomatch';
import { expect, test, vi } from 'vitest';
import { sha256 } from '../../src/hosts/browser/sha256';
import { Buffer as PageBuffer } from '../../src/hosts/browser/stand-ins/buffer';
import * as cookie from '../../src/hosts/browser/stand-ins/cookie';
import PageNegotiator from '../../src/hosts/browser/stand-ins/negotiator';
import { makeRe } from '../../src/hosts/browser/stand-ins/picomatch';
import { seeded } from '../support/random';

const times = (count, check) => {
  const random = seeded(count);
  for (let round = 0; round < count; round++) check(random);
};

test('checksums and encodings', () =>
  times(200, ({ text }) => {
    const given = text(['a', 'é', '😀', '\0', '~?>'], 0, 90);
    expect(sha256(PageBuffer.from(given))).toBe(createHash('sha256').update(given).digest('hex'));
    for (const how of ['hex', 'base64', 'base64url', 'latin1']) {
      const encoded = Buffer.from(given).toString(how);
      expect([PageBuffer.from(given).toString(how), PageBuffer.from(encoded, how).toString()]).toEqual([
        encoded,
        given,
      ]);
    }
  }));

test('cookies', () =>
  times(300, ({ text, pick }) => {
    const value = text(['a', ' ', '%', '=', ';', 'é'], 0, 5);
    const options = {
      path: pick(['/', '/a']),
      maxAge: pick([undefined, 0, 5]),
      httpOnly: pick([true, false]),
      sameSite: pick([undefined, 'Lax']),
      expires: pick([undefined, new Date(0)]),
    };
    const read = (line) => [parse(line).id, line.split('; ').slice(1)];
    expect(read(cookie.serialize('id', value, options))).toEqual(read(serialize('id', value, options)));
    const header = text(['a=1; ', 'a=2; ', 'b=%20x=; ', 'c=%; ', 'flag; '], 0, 5);
    expect(cookie.parse(header)).toEqual({ ...parse(header) });
  }));

test('the choice of a media type', () =>
  times(500, ({ list, pick }) => {
    const types = ['application/json', 'text/html', 'text/csv'];
    const accept = list(1, 4, () => pick([...types, 'text/*', '*/*']) + pick(['', '', ';q=0.5', '; q=0'])).join(', ');
    const [request, offered] = [{ headers: { accept } }, [...new Set(list(1, 3, () => pick(types)))]];
    expect(new PageNegotiator(request).mediaType(offered), accept).toBe(new Negotiator(request).mediaType(offered));
  }));

test('globs with * and **', () =>
  times(3000, ({ list, pick }) => {
    const glob = `/${list(1, 3, () => pick(['a', 'b', '*', '**', 'a*', '*.js'])).join('/')}`.replace(
      /(\/\*\*)+/g,
      '/**',
    );
    const path = `/${list(0, 4, () => pick(['a', 'b', 'ab', 'a.js'])).join('/')}`;
    const fits = ({ source }) => new RegExp(source).test(path);
    expect(fits(makeRe(glob, {})), `${glob} on ${path}`).toBe(
      fits(picomatch.makeRe(glob, { dot: true, windows: false })),
    );
  }));

test('the words for a bad rule', async () => {
  const checker = async () => {
    vi.resetModules();
    const [{ ruleSchema }, { validated }] = [
      await import('../../src/core/rules/rule'),
      await import('../../src/core/rules/validate'),
    ];
    return (rule) => {
      try {
        return validated(ruleSchema, rule, 'rule') && 'good';
      } catch (error) {
        return error.message;
      }
    };
  };
  const real = await checker();
  vi.doMock('zod/mini', () => import('../../src/hosts/browser/stand-ins/zod'));
  const small = await checker();
  const verdicts = new Set();
  times(2000, ({ pick }) => {
    const value = () =>
      pick([
        1,
        -1,
        1.5,
        201,
        'GET',
        '/a',
        '',
        true,
        null,
        [],
        [1, 2],
        ['a'],
        {},
        { a: 1 },
        { a: 'b' },
        { a: { value: 1 } },
      ]);
    const rule = pick([
      {
        when: {
          [pick(['method', 'path', 'query', 'headers', 'body', 'strict', 'after', 'operation', 'pth'])]: value(),
        },
        reply: {},
      },
      { reply: { [pick(['status', 'headers', 'cookies', 'delay', 'fault', 'text', 'type', 'jsn'])]: value() } },
      { reply: {}, [pick(['reply', 'when', 'times', 'title', 'enabled', 'other'])]: value() },
    ]);
    verdicts.add(real(rule));
    expect(small(rule), JSON.stringify(rule)).toBe(real(rule));
  });
  expect([verdicts.has('good'), verdicts.size > 30]).toEqual([true, true]);
});
