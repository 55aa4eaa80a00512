import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** This file and the CLI bundle both lie two levels below the package. */
export const packageRoot: string = join(__dirname, '..', '..');

interface Manifest {
  version: string;
  exports: Record<string, string | { require?: { default: string } }>;
}

export function readManifest(): Manifest {
  return JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
}
