import { isPlainObject, stringifyJson, withSortedKeys } from '../core/json';
import type { SeedContent } from '../core/scope/state';
import { checksum } from '../node/checksum';
import type { DataFile } from './data-file';

/** One version of a file that state starts from. */
class FileSeed implements SeedContent {
  readonly isList: boolean;
  private valueStamp: string | undefined;

  constructor(
    readonly value: unknown,
    private readonly bytesStamp: string,
    readonly isBlank: boolean,
  ) {
    this.isList = Array.isArray(value) && value.every(isPlainObject);
  }

  get stamp(): string {
    this.valueStamp ??= checksum(stringifyJson(withSortedKeys(this.value)), 16);
    return this.valueStamp;
  }

  /** The first release stamped saved state with a checksum of the file's bytes. */
  hasStamp(stamp: string): boolean {
    return stamp === this.bytesStamp || stamp === this.stamp;
  }
}

const ofFile = new WeakMap<DataFile, FileSeed>();
/** A file that is read again, as it is with no cache, must not be held once by each scope. */
const inUse = new Map<string, WeakRef<FileSeed>>();

export function seedContentOf(file: DataFile): FileSeed {
  let content = ofFile.get(file);
  if (content) return content;
  const stamp = checksum(file.body.bytes, 16);
  content = inUse.get(stamp)?.deref() ?? new FileSeed(file.shared(), stamp, file.body.bytes.length === 0);
  if (!inUse.has(stamp)) for (const [key, other] of inUse) if (!other.deref()) inUse.delete(key);
  inUse.set(stamp, new WeakRef(content));
  ofFile.set(file, content);
  return content;
}
