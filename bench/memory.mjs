import { readFileSync } from 'node:fs';

export const canReadMemory = process.platform === 'linux';

/** A process's resident memory in MB: now, and at its peak. */
export function memoryOf({ pid }) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const megabytes = (field) => Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)[1]) / 1024;
  return { now: megabytes('VmRSS'), peak: megabytes('VmHWM') };
}
