// The small parts of a scope, each written whole as one field when it has changed.

import { parseJson, stringifyJson } from '../../core/json';
import { Matcher } from '../../core/rules/matcher';
import type { When } from '../../core/rules/types';
import { Past, type SavedPast } from '../../core/scope/past';
import type { Breakpoint } from '../../core/scope/pauses';
import type { Overrides, Scope } from '../../core/scope/scope';
import type { Changes, Part } from '../fields';
import type { Replica } from '../replica';
import { restoredRule, type StoredRule, storable, storedRule } from './rules';

interface Setting<Stored> {
  /** Undefined for what a new scope has. */
  read(scope: Scope): Stored | undefined;
  write(scope: Scope, stored: Stored | undefined, replica: Replica): void;
}

type StoredBreakpoint = Omit<Breakpoint, 'matcher'> & { when: When };

const setting = <Stored>(given: Setting<Stored>): Setting<unknown> => given as Setting<unknown>;

function override<Name extends 'delay' | 'recording'>(name: Name): Setting<unknown> {
  return setting<Overrides[Name]>({
    read: ({ overrides }) => overrides[name],
    write: ({ overrides }, stored) => void Object.assign(overrides, { [name]: stored }),
  });
}

function table(name: 'picks' | 'routeOverrides'): Setting<unknown> {
  return setting<[string, never][]>({
    read: (scope) => (scope[name].size > 0 ? ([...scope[name]] as never) : undefined),
    write(scope, stored = []) {
      scope[name].clear();
      for (const [key, value] of stored) scope[name].set(key, value);
    },
  });
}

const SETTINGS: Record<string, Setting<unknown>> = {
  scenario: setting<string | null>({
    read: ({ scenario }) => scenario,
    write: (scope, scenario) => void Object.assign(scope, { scenario }),
  }),
  picks: table('picks'),
  forced: table('routeOverrides'),
  delay: override('delay'),
  recording: override('recording'),
  fallback: setting<StoredRule | null>({
    read: ({ overrides: { fallback } }) => fallback && storedRule(fallback),
    write({ overrides }, stored, replica) {
      overrides.fallback = stored && restoredRule(replica, stored);
    },
  }),
  past: setting<SavedPast>({
    read({ past }) {
      const saved = past.save();
      return saved.now > 0 || saved.turns.length > 0 ? saved : undefined;
    },
    write(scope, stored) {
      scope.past = new Past(stored);
    },
  }),
  attachments: setting<[string, unknown][]>({
    read: ({ attachments }) =>
      attachments.size > 0 ? [...attachments].map(([key, value]) => [key.description as string, value]) : undefined,
    write({ attachments }, stored = []) {
      attachments.clear();
      for (const [name, value] of stored) attachments.set(Symbol.for(name), value);
    },
  }),
  breakpoints: setting<StoredBreakpoint[]>({
    read: ({ breakpoints }) =>
      breakpoints.length > 0
        ? breakpoints.map(({ matcher, ...rest }) => ({ ...rest, when: storable(matcher.when) }))
        : undefined,
    write(scope, stored = []) {
      // A paused request knows its breakpoint by identity.
      const known = new Map(scope.breakpoints.map((breakpoint) => [breakpoint.id, breakpoint]));
      scope.breakpoints = stored.map(
        ({ when, ...rest }) => known.get(rest.id) ?? { ...rest, matcher: new Matcher(when, { isGuarded: true }) },
      );
      for (const pause of scope.pauses.values())
        if ('isElsewhere' in pause === false && !scope.breakpoints.includes(pause.breakpoint)) pause.resume({});
    },
  }),
};

export class Settings implements Part {
  readonly letters = 'o';
  /** Set before anything that may change them. */
  mayHaveChanged = false;
  private readonly texts = new Map<string, string | undefined>();

  constructor(
    private readonly scope: Scope,
    private readonly replica: Replica,
  ) {}

  get bytes(): number {
    return [...this.texts.values()].reduce((sum, text) => sum + Buffer.byteLength(text ?? ''), 0);
  }

  collect(changes: Changes): void {
    if (!this.mayHaveChanged) return;
    this.mayHaveChanged = false;
    for (const [name, { read }] of Object.entries(SETTINGS)) {
      const stored = read(this.scope);
      const text = stored === undefined ? undefined : stringifyJson(stored);
      if (text !== this.texts.get(name)) changes.set(`o${name}`, text);
      this.texts.set(name, text);
    }
  }

  apply(changes: Changes): void {
    for (const [field, text] of changes) {
      this.texts.set(field.slice(1), text);
      SETTINGS[field.slice(1)]?.write(this.scope, text === undefined ? undefined : parseJson(text), this.replica);
    }
  }

  /** Redis is about to lose them all. */
  noteWipe(): void {
    this.texts.clear();
  }

  forget(): void {
    this.apply(new Map(Object.keys(SETTINGS).map((name) => [`o${name}`, undefined])));
  }
}
