// Runs the bundled CLI. Compiling it is a third of a start, so the build leaves V8's compiled form beside it.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';

const BUNDLE = join(__dirname, 'bundle.js');

/** It fits only the Node that built it. Any other compiles the source as usual. */
export const CODE_CACHE: string = join(
  __dirname,
  `bundle.${process.version}-${process.platform}-${process.arch}.cache`,
);

export function launch(): Script {
  const cachedData = existsSync(CODE_CACHE) ? readFileSync(CODE_CACHE) : undefined;
  const source = `(function (require, __dirname) {${readFileSync(BUNDLE, 'utf8')}\n})`;
  const script = new Script(source, { filename: BUNDLE, cachedData });
  script.runInThisContext()(createRequire(BUNDLE), __dirname);
  return script;
}
