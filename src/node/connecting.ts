import { isLoopback } from '../core/rules/loopback';

/**
 * Node gives each address of a name a quarter of a second, and drops a connection that a busy process has not heard of
 * by then. On this machine a wrong address is refused at once, so there is no need to hurry.
 */
export const PATIENTLY = { autoSelectFamilyAttemptTimeout: 60_000 };

/** Options for a connection to this host, which may have a port. */
export function connectingTo(host: string): Partial<typeof PATIENTLY> {
  return isLoopback(host) ? PATIENTLY : {};
}
