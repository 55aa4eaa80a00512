import type { SpecReport } from '../openapi/check-folder';
import { describeViolation } from '../openapi/violations';
import type { Drift, DriftReport } from '../upstream/drift';
import { counted, print } from './print';

const MISSING_SHOWN = 20;

export function printSpecReport({ violations, unknown, coverage }: SpecReport): void {
  for (const violation of violations) {
    const { file, operation, status, hasLogic } = violation;
    print(
      `${hasLogic ? 'warning' : 'error  '} ${file}: ${describeViolation(violation)} (${operation}, ${status}${hasLogic ? '; its logic may mend this' : ''})`,
    );
  }
  for (const { file, route } of unknown) print(`warning ${file}: the spec does not know ${route}`);
  const { mocked, operations, missing } = coverage;
  print(
    `Coverage: ${mocked} of ${counted(operations, 'operation')} mocked (${Math.floor((100 * mocked) / (operations || 1))}%).`,
  );
  for (const name of missing.slice(0, MISSING_SHOWN)) print(`  no mock for ${name}`);
  if (missing.length > MISSING_SHOWN) print(`  and ${missing.length - MISSING_SHOWN} more, which --json lists`);
}

export function printDrift({ tried, differences, skipped }: DriftReport): void {
  for (const drift of differences)
    print(`${drift.breaking ? 'error  ' : 'note   '} ${drift.file}: ${describeDrift(drift)} (GET ${drift.url})`);
  for (const { file, reason, failed } of skipped)
    print(`${failed ? 'error  ' : 'skipped'} ${file}: ${failed ? 'no reply: ' : ''}${reason}`);
  print(`Tried ${counted(tried, 'request')} on the backend, and could not try ${skipped.length}.`);
}

function describeDrift({ kind, pointer, was, now }: Drift): string {
  if (kind === 'added') return `${pointer} was added (${now})`;
  if (kind === 'removed') return `${pointer} was removed`;
  return `${kind === 'status' ? 'the status' : pointer || 'the body'} changed from ${was} to ${now}`;
}
