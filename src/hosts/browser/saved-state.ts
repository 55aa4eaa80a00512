import { parseJson, stringifyJson } from '../../core/json';
import type { SavedState } from '../../core/scope/state';
import { nextTurn } from '../../node/clock';
import { decodeState, encodeState, type TypeNote } from '../../store/state-codec';
import type { CookieJar } from './cookies';
import type { Page } from './exchange';

/** As in `.mihawk/state.json`, and the cookies that mocks have set. */
interface Saved {
  version: 1;
  scenario?: string | null;
  configuredScenario?: string;
  states: Record<string, SavedState & { types?: TypeNote[] }>;
  cookies: CookieJar['cookies'];
}

/** Keeps the default scope's state, scenario and cookies in localStorage. Gives the function that saves for the last time. */
export function persist({ config, store: { default: scope } }: Page, jar: CookieJar): () => void {
  const key = `mihawk-state${config.name ? `:${config.name}` : ''}`;
  const tell = (error: unknown): void => console.warn('[mihawk] The state is not kept over a reload.', error);
  try {
    const saved = parseJson(localStorage.getItem(key) ?? 'null') as Saved | null;
    if (saved && saved.version !== 1) throw new Error('A newer mihawk saved it.');
    for (const [scenario, { stamps, value, types }] of Object.entries(saved?.states ?? {}))
      scope.startState(scenario, { stamps, value: decodeState(value, types) });
    if (saved && saved.configuredScenario === config.scenario) scope.scenario = saved.scenario;
    jar.cookies = saved?.cookies ?? [];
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
