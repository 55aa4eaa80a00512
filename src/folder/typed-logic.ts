// Where a folder's generated types are, and a new logic file that uses them.

import { join } from 'node:path';
import { isFile } from '../code/resolve';
import type { Directory } from '../core/routes/directory';

const STEM = 'mihawk-env';

export function typesPathOf({ root }: { root: Directory }): string {
  return join(root.path, `${STEM}.d.ts`);
}

export function hasTypes(folder: { root: Directory }): boolean {
  return isFile(typesPathOf(folder));
}

/** It imports the file itself, which works even where no tsconfig.json covers the folder. `route` is quoted. */
export function withTypes(template: string, directoryLabel: string, route: string): string {
  const from = `'${directoryLabel.replace(/[^/]+/g, '..')}/${STEM}.js'`;
  return template.replace(/'mihawk'|\bLogic\b( \})?/g, (found, isImported) =>
    found === "'mihawk'" ? from : isImported ? 'LogicFor }' : `LogicFor<${route}>`,
  );
}

/** The opposite, by which such a file is known to be untouched. */
export function withoutTypes(text: string): string {
  return text.replace(/'[./]+mihawk-env\.js'/, "'mihawk'").replace(/LogicFor(<'.*'>)?/g, 'Logic');
}
