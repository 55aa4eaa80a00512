import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CHECKOUT } from '../package/install';
import { project } from './project';

/** A project in which mihawk, and these of its dev dependencies, are installed. */
export function linkedProject(files, packages = []) {
  const made = project(files);
  for (const name of ['mihawk', ...packages]) {
    const place = made.path(`node_modules/${name}`);
    mkdirSync(dirname(place), { recursive: true });
    symlinkSync(name === 'mihawk' ? CHECKOUT : join(CHECKOUT, 'node_modules', name), place, 'junction');
  }
  return made;
}
