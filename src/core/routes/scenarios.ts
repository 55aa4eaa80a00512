import { UserError } from '../errors';
import { listMocks } from '../graphql/endpoint';
import { didYouMean } from '../nearest';
import type { CompiledRule } from '../rules/rule';
import type { Folder } from './folder';
import { perVersion } from './folder';
import { variantsOf } from './listing';
import { parseVariant } from './names';
import { readableMeta } from './selection';

/** Every scenario that a file name, a meta or a rule mentions. */
function findScenarios(folder: Folder): string[] {
  const states = folder.root.listing.files.filter(({ role }) => role === 'json').map(({ stem }) => parseVariant(stem));
  const variants = [...listMocks(folder)].flatMap(({ route }) => variantsOf(route));
  const names = [
    ...states.map(({ name, scenario }) => (name === 'state' ? scenario : undefined)),
    ...variants.map((variant) => variant.scenario ?? readableMeta(folder, variant)?.fields.when?.scenario),
    ...folder.rules.value.set.all().map(({ rule }) => rule.when?.scenario),
  ];
  return [...new Set(names.filter((name) => name !== undefined))].sort();
}

const scenariosOf = perVersion(findScenarios);

export function knownScenarios(folder: Folder, runtimeRules: CompiledRule[] = []): string[] {
  const added = runtimeRules.flatMap(({ rule }) => rule.when?.scenario ?? []);
  return added.length === 0 ? scenariosOf(folder) : [...new Set([...scenariosOf(folder), ...added])].sort();
}

/** A misspelt scenario would silently serve the plain files, so it is refused. */
export function requireScenario(folder: Folder, name: string, runtimeRules: () => CompiledRule[] = () => []): void {
  if (scenariosOf(folder).includes(name)) return;
  folder.recheck();
  const known = knownScenarios(folder, runtimeRules());
  if (known.includes(name)) return;
  const list =
    known.length > 0 ? `Known scenarios: ${known.join(', ')}.` : 'There are none: name a file like users@empty.json.';
  throw new UserError(`Unknown scenario "${name}".${didYouMean(name, known)} ${list}`);
}
