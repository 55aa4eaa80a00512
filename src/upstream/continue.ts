import type { Socket } from 'node:net';

const CONTINUE = /^HTTP\/1\.[01] 100\b[\s\S]*?\r\n\r\n/;

/** Some servers send `100 Continue` unasked. A client must pass over it (RFC 9110 §15.2), but undici breaks off. */
export function skipContinue(socket: Socket): void {
  const { read, write } = socket;
  let awaitsHead = false;
  socket.write = (...args: unknown[]) => {
    awaitsHead = true;
    return Reflect.apply(write, socket, args);
  };
  socket.read = (size) => {
    let chunk: Buffer | null = read.call(socket, size);
    while (chunk && awaitsHead) {
      const { length } = (chunk[9] === 0x31 && CONTINUE.exec(chunk.toString('latin1', 0, 1024))?.[0]) || '';
      if (length === 0) awaitsHead = false;
      else chunk = chunk.length > length ? chunk.subarray(length) : read.call(socket, size);
    }
    return chunk;
  };
}
