import type { Scope } from '../../core/scope/scope';

export const GROUPED_PARTS = ['headers', 'query', 'cookies'] as const;
export type GroupedPart = (typeof GROUPED_PARTS)[number];
export type Strings = Record<string, string>;

/** What `/___config` holds: for each part, its groups by name. */
export interface Settings extends Record<GroupedPart, Record<string, Strings>> {
  cors: '*' | null;
}

/** Starts the id of every rule that a fixture became. */
export const RULE_PREFIX = 'dynamock-';

const KEY = Symbol.for('dynamock settings');
const INITIAL: Settings = { cors: null, headers: {}, query: {}, cookies: {} };

export function settingsOf({ attachments }: Scope): Settings {
  return (attachments.get(KEY) as Settings | undefined) ?? INITIAL;
}

export function updateSettings(scope: Scope, given: Partial<Settings>): Settings {
  scope.makeRoomFor([given]);
  const before = settingsOf(scope);
  const settings = { ...before, ...given };
  for (const part of GROUPED_PARTS) settings[part] = { ...before[part], ...given[part] };
  scope.attachments.set(KEY, settings);
  return settings;
}

export function resetSettings({ attachments }: Scope): void {
  attachments.delete(KEY);
}
