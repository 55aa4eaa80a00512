import { parseJson, stringifyJson } from '../../core/json';
import { Past, type SavedPast } from '../../core/scope/past';
import type { Pick } from '../../core/scope/scope';
import type { SavedState } from '../../core/scope/state';
import { nextTurn } from '../../node/clock';
import { decodeState, encodeState, type TypeNote } from '../../store/state-codec';
import type { CookieJar } from './cookies';
import type { Page } from './exchange';

/** As in `.mihawk/state.json`, and what else a server would still know after the page has reloaded. */
interface Saved {
  version: 1;
  scenario?: string | null;
  configuredScenario?: string;
  states: Record<string, SavedState & { types?: TypeNote[] }>;
  cookies: CookieJar['cookies'];
  past: SavedPast;
  picks: [string, Pick][];
  /** Of the folder's rules, by id. */
  uses: Record<string, number>;
}

/** Keeps the default scope's state, scenario, progress and cookies in localStorage. Gives the function that saves for the last time. */
export function persist({ config, folder, store: { default: scope } }: Page, jar: CookieJar): () => void {
  const rules = folder.rules.value.set.all();
  const key = `mihawk-state${config.name ? `:${config.name}` : ''}`;
  const tell = (error: unknown): void => console.warn('[mihawk] The state is not kept over a reload.', error);
  try {
    const saved = parseJson(localStorage.getItem(key) ?? 'null') as Saved | null;
    if (saved && saved.version !== 1) throw new Error('A newer mihawk saved it.');
    for (const [scenario, { stamps, value, types }] of Object.entries(saved?.states ?? {}))
      scope.startState(scenario, { stamps, value: decodeState(value, types) });
    if (saved && saved.configuredScenario === config.scenario) scope.scenario = saved.scenario;
    jar.cookies = saved?.cookies ?? [];
    scope.past = new Past(saved?.past);
    for (const [route, pick] of saved?.picks ?? []) scope.picks.set(route, pick);
    for (const rule of rules) scope.countUse(rule, saved?.uses[rule.origin.id] ?? 0);
  } catch (error) {
    tell(error);
    // What we cannot read is not ours to overwrite.
    return () => {};
  }
  let isDue = false;
  const save = (): void => {
    isDue = false;
    const states = [...scope.states].map(([name, state]) => {
      const { stamps, value } = state.save();
      return [name, { stamps, ...encodeState(value, (place, what) => tell(`"${place}" is ${what}.`)) }];
    });
    const saved: Saved = {
      version: 1,
      scenario: scope.scenario,
      configuredScenario: config.scenario,
      states: Object.fromEntries(states),
      cookies: jar.cookies,
      past: scope.past.save(),
      picks: [...scope.picks],
      uses: Object.fromEntries(rules.map((rule) => [rule.origin.id, scope.usesOf(rule)])),
    };
    try {
      localStorage.setItem(key, stringifyJson(saved));
    } catch (error) {
      tell(error);
    }
  };
  scope.onChange = () => {
    if (!isDue) void nextTurn().then(() => isDue && save());
    isDue = true;
  };
  addEventListener('pagehide', save);
  return () => {
    save();
    scope.onChange = undefined;
    removeEventListener('pagehide', save);
  };
}
