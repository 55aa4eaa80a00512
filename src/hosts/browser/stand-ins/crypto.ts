/** A browser's own is there only under HTTPS. */
export function randomUUID(): string {
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) => {
    const [random = 0] = globalThis.crypto.getRandomValues(new Uint8Array(1));
    return (place === 'x' ? random % 16 : 8 + (random % 4)).toString(16);
  });
}

export function randomBytes(size: number): Buffer {
  return globalThis.crypto.getRandomValues(Buffer.alloc(size));
}

export function randomInt(low: number, high?: number): number {
  return high === undefined ? randomInt(0, low) : low + Math.floor(Math.random() * (high - low));
}

export default { randomUUID, randomBytes, randomInt };
