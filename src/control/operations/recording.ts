import * as z from 'zod/mini';
import { isRecordingMode } from '../../config/proxy-modes';
import { UserError } from '../../core/errors';
import { scenarioNameSchema } from '../../core/rules/schema';
import { flag, objectOf, oneOf } from '../../core/rules/validate';
import { proxyEntries } from '../../upstream/plan';
import { type Caller, operation } from '../operation';

export interface RecordingInfo {
  /** Whether there is a proxy to record from. */
  available: boolean;
  active: boolean;
  /** The scenario that is recorded into. */
  as: string | null;
  /** Present while a whole visit is being captured. */
  mode?: 'capture';
}

const recordingShape = z.object({
  available: z.boolean(),
  active: z.boolean(),
  as: z.nullable(z.string()),
  mode: z.optional(z.string()),
});

function describeRecording({ backend: { config }, scope }: Caller): RecordingInfo {
  const modes = proxyEntries(config).map(({ options }) => options.mode ?? 'fallback');
  const { recording } = scope.overrides;
  const byConfig = modes.some((mode) => isRecordingMode(mode) || (mode === 'fallback' && config.recordAs));
  const active = recording === undefined ? byConfig : recording !== null;
  const captures = active && (recording?.mode ? recording.mode === 'capture' : modes.includes('capture'));
  return {
    available: modes.length > 0 && !config.readOnly,
    active,
    as: (active && (recording ? recording.as : config.recordAs)) || null,
    ...(captures && { mode: 'capture' }),
  };
}

export const getRecording = operation({
  method: 'GET',
  path: 'recording',
  summary: "Whether this scope's misses are being recorded",
  output: recordingShape,
  run: describeRecording,
});

export const setRecording = operation({
  method: 'PUT',
  path: 'recording',
  summary: 'Start or stop recording, with "as" into a scenario, and with "mode": "capture" a whole visit',
  input: objectOf({ active: flag(), as: z.nullable(scenarioNameSchema), mode: oneOf('capture', 'record') }, ['active']),
  output: recordingShape,
  run(
    caller,
    { active, as, mode }: { active: boolean; as?: string | null; mode?: 'capture' | 'record' },
  ): RecordingInfo {
    if (active && proxyEntries(caller.backend.config).length === 0)
      throw new UserError('There is no proxy to record from. Start with --proxy URL.', 409);
    if (active && caller.backend.config.readOnly)
      throw new UserError('A recording writes files, and this server has "readOnly" set.', 403);
    caller.scope.overrides.recording = active ? { as: as ?? undefined, mode } : null;
    return describeRecording(caller);
  },
});
