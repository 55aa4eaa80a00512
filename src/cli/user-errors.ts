import { blame, userFrames } from '../code/stack';
import type { MockServer } from '../hosts/port/server';

/** A stray timer or promise in one mock must not take the others down. */
export function surviveUserErrors({ engine }: MockServer): void {
  const report = (error: unknown): void => {
    const [frame] = userFrames(error);
    engine.log.error(frame ? blame(error, frame.file) : error, '\nNothing caught this. The server keeps running.');
  };
  process.on('uncaughtException', report).on('unhandledRejection', report);
}
