import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod/mini';
import { codeOf, messageOf, UserError } from '../core/errors';
import { isPlainObject, ownValue, parseJson, stringifyJson } from '../core/json';
import type { Scope } from '../core/scope/scope';
import type { SavedState } from '../core/scope/state';
import { displayPath } from '../files/errors';
import { readText } from '../files/text';
import { removeLeftovers, renamePatiently, writeFileAtomic } from '../files/write';
import { clearTimeout, elapsed, setTimeout } from '../node/clock';
import type { TypeNote } from './state-codec';
import { decodeState, encodeState } from './state-codec';

const FORMAT_VERSION = 1;
const SAVE_AFTER_MS = 25;
const RETRY_MS = 500;
const MOST_LOSSES_TOLD = 20;

interface Saved {
  version: number;
  /** What the scope was switched to, and the config's scenario at that time. */
  scenario?: string | null;
  configuredScenario?: string;
  states: Record<string, SavedState & { types?: TypeNote[] }>;
}

const savedSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  scenario: z.nullish(z.string()),
  configuredScenario: z.optional(z.string()),
  states: z.record(z.string(), z.object({ stamps: z.record(z.string(), z.string()), value: z.custom(isPlainObject) })),
});

/** Keeps a scope's state and scenario in `<mocks>/.mihawk/state.json`. */
export class StateFile {
  readonly path: string;
  private timer: NodeJS.Timeout | undefined;
  private retry: NodeJS.Timeout | undefined;
  private lastText: string | undefined;
  private lastWarning: string | undefined;
  private lastSaveMs = 0;
  private isUsed = false;
  private readonly lossesTold = new Set<string>();
  private hasSeenFolder: boolean;

  constructor(
    private readonly mockDir: string,
    private readonly scope: Scope,
    private readonly configuredScenario: () => string | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.path = join(mockDir, '.mihawk', 'state.json');
    this.hasSeenFolder = existsSync(mockDir);
    scope.onChange = () => this.saveSoon();
  }

  restore(): void {
    if (!existsSync(this.path)) return;
    let saved: Saved;
    try {
      saved = this.read();
    } catch (error) {
      this.setAside(messageOf(error));
      return;
    }
    for (const [scenario, state] of Object.entries(saved.states)) this.scope.startState(scenario, state);
    // Starting with another --scenario is a newer wish than the saved one.
    if (saved.configuredScenario === this.configuredScenario()) this.scope.scenario = saved.scenario;
  }

  /** A large state is saved less often, so that saving takes a fifth of the time at most. */
  saveSoon(): void {
    this.isUsed = true;
    this.timer ??= setTimeout(() => this.save(), Math.max(SAVE_AFTER_MS, this.lastSaveMs * 4));
  }

  save(): void {
    clearTimeout(this.timer);
    clearTimeout(this.retry);
    this.timer = undefined;
    if (!this.isUsed) return;
    const start = elapsed();
    const { scenario } = this.scope;
    // Code that has had the state may change it outside any request, as from a timer.
    let looksAgain = [...this.scope.states.values()].some((state) => state.isLent);
    try {
      const states = Object.fromEntries(
        [...this.scope.states].map(([name, state]) => [name, this.encode(state.save())]),
      );
      const saved: Saved = { version: FORMAT_VERSION, scenario, configuredScenario: this.configuredScenario(), states };
      const text = `${stringifyJson(saved, 2)}\n`;
      const isThere = this.lastText !== undefined && existsSync(this.path);
      if (isThere && text === this.lastText) return;
      if (!isThere) this.prepareFolder();
      writeFileAtomic(this.path, text, { overwrite: true });
      this.lastText = text;
      this.lastWarning = undefined;
    } catch (error) {
      const warning = `The state is not being saved: ${messageOf(error)}`;
      if (warning !== this.lastWarning) this.warn(warning);
      this.lastWarning = warning;
      looksAgain = true;
    } finally {
      this.lastSaveMs = elapsed() - start;
      if (looksAgain) this.retry = setTimeout(() => this.save(), Math.max(RETRY_MS, this.lastSaveMs * 20)).unref();
    }
  }

  /** Saves for the last time. */
  close(): void {
    this.save();
    clearTimeout(this.retry);
    this.scope.onChange = undefined;
  }

  private encode({ stamps, value }: SavedState): Saved['states'][string] {
    const onLoss = (key: string, what: string): void => {
      // Once for a whole list of them.
      const loss = key.replace(/\[\d+\]/g, '[]');
      if (!this.lossesTold.has(loss) && this.lossesTold.size < MOST_LOSSES_TOLD)
        this.warn(`"${key}" in the state is ${what}, which will not come back as such after a restart.`);
      if (this.lossesTold.size < MOST_LOSSES_TOLD) this.lossesTold.add(loss);
    };
    return { stamps, ...encodeState(value, onLoss) };
  }

  private read(): Saved {
    const saved = parseJson(readText(this.path));
    if (savedSchema.safeParse(saved).success) {
      for (const { value, types } of Object.values((saved as Saved).states)) decodeState(value, types);
      return saved as Saved;
    }
    throw new Error(
      Number(ownValue(saved, 'version')) > FORMAT_VERSION ? 'a newer mihawk wrote it' : 'it is not saved state',
    );
  }

  private setAside(reason: string): void {
    const aside = this.path.replace(/json$/, `damaged-${new Date().toISOString().replace(/\D/g, '')}.json`);
    try {
      renamePatiently(this.path, aside);
    } catch (error) {
      throw new UserError(
        `Cannot use ${displayPath(this.path)} (${reason}), nor move it aside (${codeOf(error)}). Remove it, or turn persistState off.`,
      );
    }
    this.warn(
      `Cannot use ${displayPath(this.path)} (${reason}). It is kept as ${displayPath(aside)}, and the state starts afresh.`,
    );
  }

  private prepareFolder(): void {
    // A new folder in its place would be in the way of the one that a checkout or a rename brings back.
    if (this.hasSeenFolder && !existsSync(this.mockDir)) throw new UserError('the mocks folder is gone.');
    const folder = dirname(this.path);
    writeFileAtomic(join(folder, '.gitignore'), '*\n');
    this.hasSeenFolder = true;
    removeLeftovers(folder);
  }
}
