import { statSync } from 'node:fs';
import { isFile } from '../code/resolve';
import type { Config } from '../config/config';
import { FileError } from '../files/errors';
import { positionAt, readBytes } from '../files/text';
import type { Finding } from '../folder/finding';
import type { MockFolder } from '../folder/folder';
import { liveCredentialIn } from '../upstream/recording/secret-names';

/** Warns of what looks like a live credential in the files that get committed. It never shows the value. */
export function findCredentials(folder: MockFolder, { har = [], record, limits }: Config): Finding[] {
  if (record?.notSecrets?.includes('*')) return [];
  const directories = [...folder.root.descendants()].filter(
    ({ label }) => !/(^|\/)(\.mihawk|\.git|node_modules)(\/|$)/.test(label),
  );
  const files = [
    ...directories.flatMap(({ listing }) => listing.files.map(({ path }) => path)),
    ...[har, record?.har ?? []].flat(),
  ];
  return [...new Set(files)].flatMap((file): Finding[] => {
    const bytes = isFile(file) && statSync(file).size <= limits.recordingBytes ? bytesOf(file) : undefined;
    const text = bytes && !bytes.includes(0) ? bytes.toString() : '';
    const found = liveCredentialIn(text);
    if (!found) return [];
    const reason = `this looks like ${found.what}. If it is real, revoke it, and put REDACTED in its place.`;
    return [{ level: 'warning', problem: new FileError(file, reason, positionAt(text, found.at)) }];
  });
}

function bytesOf(file: string): Buffer | undefined {
  try {
    return readBytes(file);
  } catch {
    // The other checks report a file that cannot be read.
    return undefined;
  }
}
