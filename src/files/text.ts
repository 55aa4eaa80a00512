import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { codeOf, messageOf } from '../core/errors';
import { FileError } from './errors';

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file' : `cannot be read (${messageOf(error)})`;
    throw new FileError(file, reason, {}, { cause: error });
  }
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. Legacy code pages cannot be told apart, so they fail. */
export function readText(file: string, bytes: Buffer = readBytes(file)): string {
  const encoding = wideEncodingOf(bytes);
  if (encoding === 'utf-32') throw new FileError(file, 'the file is in UTF-32. Save it as UTF-8.');
  if (encoding) {
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      throw new FileError(file, 'the file looks like UTF-16 but is not valid. Save it as UTF-8.');
    }
  }
  const text = bytes.toString('utf8');
  if (!isUtf8(bytes)) {
    throw new FileError(
      file,
      'the file is not valid UTF-8; its encoding may be Windows-1252 or GBK. Save it as UTF-8.',
      positionAt(text, text.indexOf('\uFFFD')),
    );
  }
  return text.replace(/^\uFEFF+/, '');
}

/** The text in the encoding of the bytes that it replaces, and with their byte-order mark. */
export function encodeLike(before: Buffer | undefined, text: string): Buffer {
  const encoding = before && wideEncodingOf(before);
  if (!before || !encoding) return Buffer.from((/^\uFEFF*/.exec(String(before ?? ''))?.[0] ?? '') + text);
  // With no mark, UTF-16 is recognised only by a first character from Latin-1.
  const needsMark = [0xfeff, 0xfffe].includes(before.readUInt16BE(0)) || text.charCodeAt(0) > 0xff;
  const bytes = Buffer.from(needsMark ? `\uFEFF${text}` : text, 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

function wideEncodingOf(bytes: Buffer): 'utf-16le' | 'utf-16be' | 'utf-32' | undefined {
  if (bytes.length >= 4 && (bytes.readUInt32LE(0) === 0xfeff || bytes.readUInt32BE(0) === 0xfeff)) return 'utf-32';
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, Math.max(0, offset)).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
