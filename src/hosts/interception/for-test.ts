import type { Control } from '../../control/types';
import { nextTurn } from '../../node/clock';
import { requireHosts } from '../test-servers';
import { enter } from './catcher';
import { pageUrl } from './page';
import { startCatching } from './patches';
import { settingsFrom } from './settings';
import { targetFor } from './targets';

/** Sends what a test asks of its page's origin, and of `hosts`, to its scope. What has no mock goes on. */
export function catchForTest(mock: Control, hosts: string[]): { enter(): void; stop(): Promise<void> } | undefined {
  requireHosts(hosts);
  if (!pageUrl() && hosts.length === 0) return undefined;
  const listed = settingsFrom({ hosts, unmatched: 'passthrough' });
  const settings = { ...listed, covers: (url: URL) => url.origin === pageUrl()?.origin || listed.covers(url) };
  const catcher = { settings, target: targetFor(mock, settings, 'The mock fixture'), yields: true, abandons: true };
  const restore = startCatching(catcher);
  return {
    enter: () => enter(catcher),
    async stop() {
      // A call that the test began in its last line has yet to reach the journal.
      await nextTurn();
      restore();
    },
  };
}
