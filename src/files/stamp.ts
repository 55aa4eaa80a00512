import { lstatSync, readdirSync, readFileSync, readlinkSync, type Stats } from 'node:fs';
import { dateNow } from '../node/clock';

/** File times are coarse: a file as fresh as this could change again and keep them. */
const RACY_MS = 20;
const MAX_COMPARED_BYTES = 1024 * 1024;
const SAVING_MS = 200;
const [BY_CONTENT, ROUGH] = ['content:', 'rough:'];

/** Differs whenever the file, the directory's list of names, or the link's target does. */
export function stampOf(path: string, byContent = false): string {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return 'missing';
    if (stats.isSymbolicLink()) return `link:${readlinkSync(path)}`;
    const isFresh = byContent || Math.abs(dateNow() - stats.ctimeMs) < RACY_MS;
    if (isFresh && stats.isDirectory()) return `${BY_CONTENT}${stats.ino}/${readdirSync(path).join('/')}`;
    if (isFresh && stats.isFile() && stats.size <= MAX_COMPARED_BYTES) return BY_CONTENT + readFileSync(path, 'latin1');
    return timesOf(stats);
  } catch {
    return 'missing';
  }
}

const timesOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => `${ino} ${size} ${mtimeMs} ${ctimeMs}`;

/** It reads nothing, and so may miss another change in the same instant. */
export function roughStampOf(path: string): string {
  try {
    return `${ROUGH}${timesOf(lstatSync(path))}`;
  } catch {
    return 'missing';
  }
}

/** Most editors empty a file before they write it. */
export function isBeingSaved(path: string): boolean {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return !!stats?.isFile() && stats.size === 0 && Math.abs(dateNow() - stats.mtimeMs) < SAVING_MS;
  } catch {
    return false;
  }
}

export function hasChanged(path: string, known: { stamp: string }): boolean {
  if (known.stamp.startsWith(ROUGH)) return known.stamp !== roughStampOf(path);
  if (!known.stamp.startsWith(BY_CONTENT)) return known.stamp !== stampOf(path);
  // Taken first, so that a change between the two looks is caught by the second.
  const cheaper = stampOf(path);
  if (known.stamp !== (cheaper.startsWith(BY_CONTENT) ? cheaper : stampOf(path, true))) return true;
  known.stamp = cheaper;
  return false;
}

/** Differs when another directory has taken this one's place. */
export function identityOf(directory: string): string {
  try {
    const { dev, ino } = lstatSync(directory, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return 'missing';
  }
}
