import { UserError } from '../files/errors';
import { didYouMean } from '../files/nearest';
import type { CompiledRule } from '../rules/rule';
import type { MockFolder } from './folder';
import { listRoutes, variantsOf } from './listing';
import { parseVariant } from './names';
import { readableMeta } from './selection';

/** Every scenario that a file name, a meta or a rule mentions. */
export function findScenarios(folder: MockFolder): string[] {
  const states = folder.root.listing.files.filter(({ role }) => role === 'json').map(({ stem }) => parseVariant(stem));
  const variants = [...listRoutes(folder)].flatMap(({ route }) => variantsOf(route));
  const names = [
    ...states.map(({ name, scenario }) => (name === 'state' ? scenario : undefined)),
    ...variants.map((variant) => variant.scenario ?? readableMeta(folder, variant)?.fields.when?.scenario),
    ...folder.rules.value.set.all().map(({ rule }) => rule.when?.scenario),
  ];
  return [...new Set(names.filter((name) => name !== undefined))].sort();
}

export function knownScenarios(folder: MockFolder, runtimeRules: CompiledRule[] = []): string[] {
  const added = runtimeRules.flatMap(({ rule }) => rule.when?.scenario ?? []);
  return added.length === 0 ? folder.scenarios.value : [...new Set([...folder.scenarios.value, ...added])].sort();
}

/** A misspelt scenario would silently serve the plain files, so it is refused. */
export function requireScenario(folder: MockFolder, name: string, runtimeRules: () => CompiledRule[] = () => []): void {
  if (folder.scenarios.value.includes(name)) return;
  folder.watcher.recheckDirectories();
  const known = knownScenarios(folder, runtimeRules());
  if (known.includes(name)) return;
  const list =
    known.length > 0 ? `Known scenarios: ${known.join(', ')}.` : 'There are none: name a file like users@empty.json.';
  throw new UserError(`Unknown scenario "${name}".${didYouMean(name, known)} ${list}`);
}
