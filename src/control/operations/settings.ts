import * as z from 'zod/mini';
import { delaySchema, replySchema } from '../../core/rules/schema';
import type { Delay, Reply } from '../../core/rules/types';
import { objectOf } from '../../core/rules/validate';
import { type Caller, operation } from '../operation';
import { compileRuntimeRule } from '../runtime-rules';
import { asJson } from '../transfer';

/** `null` is none. */
export interface Settings {
  delay: Delay | null;
  fallback: Reply | null;
}

const settingsSchema = objectOf({ delay: z.nullable(delaySchema), fallback: z.nullable(replySchema) });

function settingsOf({ scope: { overrides }, backend: { config } }: Caller): Settings {
  const delay = overrides.delay === undefined ? config.delay : overrides.delay;
  const fallback =
    overrides.fallback === undefined ? config.fallback : (overrides.fallback?.rule.reply as Reply | undefined);
  return asJson({ delay: delay ?? null, fallback: fallback ?? null });
}

export const getSettings = operation({
  method: 'GET',
  path: 'settings',
  summary: 'The settings in force in this scope',
  output: settingsSchema,
  run: settingsOf,
});

export const setSettings = operation({
  method: 'PUT',
  path: 'settings',
  summary: 'Change the settings that are named, for this scope',
  input: settingsSchema,
  output: settingsSchema,
  run(caller, { delay, fallback }: Partial<Settings>): Settings {
    const { overrides } = caller.scope;
    if (fallback) caller.scope.makeRoomFor([fallback]);
    if (fallback !== undefined) overrides.fallback = fallback && compileRuntimeRule(caller, { reply: fallback });
    if (delay !== undefined) overrides.delay = delay;
    return settingsOf(caller);
  },
});
