// What to write instead, for mistakes whose own message does not say.

import { basename } from 'node:path';
import { didYouMean } from '../core/nearest';
import { readText } from '../files/text';

const BROWSER_GLOBAL =
  /^ReferenceError: (document|window|self|location|navigator|localStorage|sessionStorage|customElements|HTML\w*Element|importScripts|alert|\$|jQuery) is not defined/;
/** Packages that the original mihawk brought along, so that its users' mocks could import them unasked. */
const ONCE_SUPPLIED = ['color-cc', 'deepmerge'];

export function adviceOn(reason: string, file: string): string {
  if (BROWSER_GLOBAL.test(reason)) return `.${scriptAdvice(file) || ' Mock code runs in Node, not in the browser.'}`;
  const method = /^TypeError: .*?(\w+) is not (?:a function|iterable)/.exec(reason)?.[1];
  if (method && method in String.prototype && !(method in Buffer.prototype) && mentions(file, 'rawBody'))
    return `. rawBody is a Buffer: write rawBody.toString().${method}(…).`;
  return '';
}

/** For a file that fails as logic, and may be a script for a page. */
export function scriptAdvice(file: string): string {
  if (!/\.m?js$/.test(file) || !/[\\/](GET|ANY)[\\/]/i.test(file)) return '';
  return ` This file was run as logic. To send it to the browser instead, name it ${basename(file).replace(/\.(?=\w+$)/, '%2E')}.`;
}

export function installAdvice(specifier: string): string {
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;
  if (!ONCE_SUPPLIED.includes(name)) return 'Install it, or add it to "paths" in tsconfig.json.';
  const instead = name === 'deepmerge' ? ", or import { deepmerge } from 'mihawk/tools'" : '';
  return `The original mihawk supplied it, and this one does not. Install it with npm install --save-dev ${name}${instead}.`;
}

/** The original's `mihawk/tools` had more. Importing one of those is harmless, and calling it says what is wrong. */
export function withMissingTools(tools: object): object {
  const missing = new Proxy(Object.prototype, {
    get(plain, name, receiver) {
      if (typeof name !== 'string' || name in plain || /^(then|toJSON|default|_.*)$/.test(name))
        return Reflect.get(plain, name, receiver);
      const refuse = (): never => {
        const hint = didYouMean(name, Object.keys(tools));
        throw new Error(
          `mihawk/tools does not offer "${name}".${hint} It has the original's data helpers alone: see docs/coming-from/mihawk.md.`,
        );
      };
      // Some were constants.
      return Object.assign(refuse, { [Symbol.toPrimitive]: refuse, toJSON: refuse });
    },
  });
  return Object.create(missing, Object.getOwnPropertyDescriptors(tools));
}

function mentions(file: string, word: string): boolean {
  try {
    return readText(file).includes(word);
  } catch {
    return false;
  }
}
