// What mock code may ask of Node or Koa without an import, and a page cannot give.

import { viteConstantsFor } from '../../code/vite-settings';
import { FileError } from '../../files/errors';
import { positionAt, readText } from '../../files/text';

const FAILS = 'needs Node, and fails in a browser.';

const SIGNS: [RegExp, string][] = [
  [
    /\b(?:ctx|req|request)\.(?:res|socket|respond|app|back|fresh|acceptsLanguages|acceptsCharsets|acceptsEncodings)\b|\bctx:\s*\{\s*res\b/,
    FAILS,
  ],
  [/\.filepath\b|\bupstream\(|\b__(?:dir|file)name\b|\bprocess\.(?!env\b)\w+|\.(?:unref|refresh)\(\)/, FAILS],
  [/\bcrypto\.(?!random(?:UUID|Bytes|Int)\b|getRandomValues\b|subtle\b)\w+\(/, FAILS],
  [/\bprocess\.env\.(?!NODE_ENV\b)\w+/, 'is undefined in a browser, since a build packs no environment variable.'],
];

export function nodeOnlyIn(file: string): FileError[] {
  const text = /\.[cm]?[jt]sx?$/.test(file) ? readText(file) : '';
  const defined = text.includes('process.env') ? viteConstantsFor(file, text) : {};
  return SIGNS.flatMap(([sign, words]) =>
    [...text.matchAll(new RegExp(sign, 'g'))]
      .filter(([found]) => !(found in defined))
      .map((found) => new FileError(file, `${found[0].replace(/\($/, '()')} ${words}`, positionAt(text, found.index))),
  );
}
