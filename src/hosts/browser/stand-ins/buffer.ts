// As much of Node's Buffer as mocks use: making one, and turning it into text.

// @ts-expect-error: Node's `from` is not that of a typed array either.
export class Buffer extends Uint8Array {
  static override from(
    value: string | ArrayLike<number> | ArrayBuffer,
    how?: string | number,
    length?: number,
  ): Buffer {
    if (value instanceof ArrayBuffer) return new Buffer(value, how as number, length);
    if (typeof value !== 'string') return new Buffer(value);
    if (how === 'hex') return new Buffer(value.match(/../g)?.map((pair) => Number.parseInt(pair, 16)) ?? []);
    if (/16|ucs/.test(String(how))) throw new Error(`A browser's Buffer has no ${how}.`);
    if (!/^(base64|latin1|binary|ascii)/.test(String(how))) return new Buffer(new TextEncoder().encode(value));
    const text = String(how).startsWith('base64')
      ? atob(
          value
            .replaceAll('-', '+')
            .replaceAll('_', '/')
            .replace(/[^\w+/]/g, ''),
        )
      : value;
    return new Buffer(text.length).map((_, at) => text.charCodeAt(at)) as Buffer;
  }

  static alloc = (size: number): Buffer => new Buffer(size);
  static isBuffer = (value: unknown): boolean => value instanceof Buffer;
  static byteLength = (value: string | Uint8Array): number =>
    (typeof value === 'string' ? Buffer.from(value) : value).length;

  static concat(parts: Uint8Array[]): Buffer {
    const all = new Buffer(parts.reduce((sum, { length }) => sum + length, 0));
    let at = 0;
    for (const part of parts) {
      all.set(part, at);
      at += part.length;
    }
    return all;
  }

  override toString(how = 'utf8'): string {
    if (/^utf/i.test(how)) return new TextDecoder(how.replace(/^utf-?/i, 'utf-'), { ignoreBOM: true }).decode(this);
    const text = Array.from(this, (byte) =>
      how === 'hex' ? byte.toString(16).padStart(2, '0') : String.fromCharCode(byte),
    ).join('');
    if (how === 'base64url') return btoa(text).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
    return how === 'base64' ? btoa(text) : text;
  }

  toJSON(): object {
    return { type: 'Buffer', data: [...this] };
  }
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes) !== undefined;
  } catch {
    return false;
  }
}
