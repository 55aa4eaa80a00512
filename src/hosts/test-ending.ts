import type { Control } from '../control/types';
import { PASSED_ON } from '../core/outcome';
import type { LoggedRequest } from '../store/logged-request';
import { isForData } from './for-data';

interface Ending {
  name: string;
  hasFailed: boolean;
  isStrict: boolean;
}

/** Closes a test's scope. Its unmatched requests are printed if they may explain its result, or fail it if it is strict. */
export async function endTest(mock: Control, { name, hasFailed, isStrict }: Ending): Promise<void> {
  // The test may have closed its scope, and its own failure is the one to show.
  const rules = hasFailed || isStrict ? [] : await mock.rules().catch(() => []);
  // A test of an error passes just as well when the code asks for the wrong URL.
  const hasUnusedRule = rules.some(({ calls }) => calls === 0);
  const requests = hasFailed || isStrict || hasUnusedRule ? await mock.requests().catch(() => []) : [];
  await mock.close();
  const errors = requests.filter(({ error, source }) => error && source !== null).map(describe);
  // XHR, for one, says no more than "Network Error".
  if (hasFailed && errors.length > 0) console.error([`mihawk: mocks that failed in "${name}":`, ...errors].join('\n'));
  const lines = requests.filter(isUnmatched).map(describe);
  if (lines.length === 0) return;
  const report = [`mihawk: unmatched requests in "${name}":`, ...lines].join('\n');
  if (hasFailed) console.error(report);
  else if (hasUnusedRule) console.warn(`${report}\nThe test also set a mock that was never used. Is a URL misspelt?`);
  else throw new Error(`${report}\nAdd a file or a rule for each, or turn mihawkStrict off for this test.`);
}

function isUnmatched({ source, status, method, path, note, headers }: LoggedRequest): boolean {
  if (source !== null || path === '/favicon.ico') return false;
  if (note?.startsWith(PASSED_ON)) return isForData(headers);
  return status !== null && (method !== 'OPTIONS' || status > 299);
}

function describe({ method, host, url, status, note, error }: LoggedRequest): string {
  const reason = error ?? note?.replace(PASSED_ON, 'no mock');
  return `  ${method} ${host}${url} (${status ?? PASSED_ON})${reason ? `\n    ${reason}` : ''}`;
}
