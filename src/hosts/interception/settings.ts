import { types } from 'node:util';
import picomatch from 'picomatch';
import { checkOptions } from '../../config/config';
import { messageOf, UserError } from '../../core/errors';
import { isPlainObject, show } from '../../core/json';
import type { Reply } from '../../core/rules/types';

export interface InterceptOptions {
  /** Catch only calls to these: `api.example.test`, `*.example.test`, `localhost:3000`. By default, all. */
  hosts?: string | RegExp | (string | RegExp)[];
  /** What becomes of a call that no mock answers. By default it rejects, with the explanation. */
  unmatched?: 'error' | 'passthrough' | Reply;
}

export interface CatchSettings {
  covers(url: URL): boolean;
  unmatched: 'error' | 'passthrough' | Reply;
}

export function settingsFrom({ hosts = '*', unmatched = 'error', ...others }: InterceptOptions): CatchSettings {
  const [unknown] = Object.keys(others);
  if (unknown) throw new UserError(`intercept() has no option "${unknown}". Accepted: hosts, unmatched.`);
  const tests = [hosts].flat().map(compileHost);
  return {
    covers({ hostname, port, protocol }) {
      const withPort = `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
      return tests.some((matches) => matches(hostname) || matches(withPort));
    },
    unmatched: checkedUnmatched(unmatched),
  };
}

function compileHost(host: unknown): (name: string) => boolean {
  if (types.isRegExp(host)) return (name) => name.search(host) >= 0;
  if (typeof host === 'string' && /^[^\s/!]+$/.test(host))
    return picomatch(host, { nocase: true, literalBrackets: true });
  throw new UserError(
    `A host must be a name such as "api.example.test", with no scheme or path, but is ${show(host)}.`,
  );
}

function checkedUnmatched(unmatched: unknown): CatchSettings['unmatched'] {
  if (unmatched === 'error' || unmatched === 'passthrough') return unmatched;
  if (!isPlainObject(unmatched))
    throw new UserError(`"unmatched" must be "error", "passthrough" or a reply, but is ${show(unmatched)}.`);
  try {
    return checkOptions({ fallback: unmatched }).options.fallback as Reply;
  } catch (error) {
    throw new UserError(messageOf(error).replaceAll('fallback', 'unmatched'));
  }
}
