const MIB = 1024 * 1024;

export const DEFAULT_LIMITS = {
  bodyBytes: 50 * MIB,
  uploadBytes: 200 * MIB,
  bodiesInFlightBytes: 256 * MIB,
  jsonDepth: 500,
  logicMs: 30_000,
  drainMs: 10_000,
  stateBytes: 64 * MIB,
  allStateBytes: 512 * MIB,
  cachedBytes: 256 * MIB,
  autoCreatedFiles: 500,
  journalEntries: 5000,
  journalBytes: 32 * MIB,
  allJournalsBytes: 128 * MIB,
  journalBodyBytes: MIB,
  namedScopes: 1000,
  createdScopes: 1000,
  scopeIdleMs: 30 * 60_000,
  runtimeRules: 10_000,
  allRulesBytes: 256 * MIB,
  pausedRequests: 200,
  socketMessageBytes: 16 * MIB,
  streamBufferBytes: 32 * MIB,
  recordingBytes: 100 * MIB,
  recordings: 10_000,
  importBytes: 400 * MIB,
  graphqlDepth: 64,
  graphqlFields: 20_000,
  graphqlValues: 200_000,
  graphqlBatch: 200,
};

export type Limits = typeof DEFAULT_LIMITS;

/** A longer timer would fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
