import { UserError } from '../../core/errors';
import { ownValue } from '../../core/json';
import { didYouMean } from '../../core/nearest';
import type { Grouped } from './schema';
import type { GroupedPart, Settings, Strings } from './settings';

/** Merges named groups and objects from left to right. */
export function expandGroups(part: GroupedPart, given: Grouped | undefined, settings: Settings): Strings {
  const entries = [given ?? []]
    .flat()
    .flatMap((item) => Object.entries(typeof item === 'string' ? groupNamed(item, part, settings) : item));
  return Object.fromEntries(entries.map(([name, value]) => [part === 'headers' ? name.toLowerCase() : name, value]));
}

function groupNamed(name: string, part: GroupedPart, settings: Settings): Strings {
  const group = ownValue(settings[part], name);
  if (group) return group as Strings;
  const hint = didYouMean(name, Object.keys(settings[part]));
  throw new UserError(`Unknown ${part} group "${name}".${hint} Define it first with PUT /___config.`);
}
