import type { WebSocket } from 'ws';
import { tagOf } from '../core/json';
import { stringifyData } from '../core/rules/json-data';
import type { Connection, Message } from '../core/scope/connection';
import { bytesOf } from '../node/bytes';

/** RFC 6455 §7.4.1. */
const INTERNAL_ERROR = 1011;
export const MESSAGE_TOO_BIG = 1009;

/** What a handler gives to `broadcast`: text and bytes as they are, anything else as JSON. */
export function frameOf(value: unknown): string | Buffer {
  if (typeof value === 'string' || /^(Blob|File)$/.test(tagOf(value))) return value as string;
  const isFragments = Array.isArray(value) && value.length > 0 && value.every(Buffer.isBuffer);
  return isFragments ? Buffer.concat(value) : (bytesOf(value) ?? stringifyData(value));
}

/** One WebSocket client. A listener that throws closes it alone, and one that does not read is cut off. */
export class SocketConnection implements Connection {
  readonly kind = 'websocket';
  isCarrier = false;
  /** Set where the handler's listeners must wait their turn. It calls `deliver` later, in order. */
  inTurn: ((deliver: () => void, event: string | symbol) => void) | undefined;

  constructor(
    readonly path: string,
    readonly socket: WebSocket,
    bufferBytes: number,
    private readonly report: (problem: unknown) => void,
  ) {
    const send = socket.send.bind(socket) as (...parameters: unknown[]) => void;
    socket.send = (...parameters: unknown[]) => {
      if (socket.bufferedAmount <= bufferBytes) return send(...parameters);
      if (socket.readyState === socket.OPEN)
        report(`it left over ${bufferBytes} bytes unread, which is limits.streamBufferBytes`);
      socket.terminate();
    };
    socket.emit = (event, ...parameters: unknown[]) => {
      const deliver = (): void => {
        for (const listener of socket.rawListeners(event))
          this.guard(() => Reflect.apply(listener, socket, parameters));
      };
      const isHeard = socket.rawListeners(event).length > 0;
      if (this.inTurn && (event === 'message' || event === 'close')) this.inTurn(deliver, event);
      else deliver();
      return isHeard;
    };
    socket.on('error', (error: NodeJS.ErrnoException) =>
      report(
        error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH'
          ? 'it sent a message over limits.socketMessageBytes'
          : error.message,
      ),
    );
  }

  send({ json, text, base64 }: Message): void {
    if (base64 !== undefined) this.socket.send(Buffer.from(base64, 'base64'));
    else if (text !== undefined || json !== undefined) this.socket.send(text ?? stringifyData(json));
  }

  close(code = 1000, reason?: string): void {
    this.socket.close(code, reason);
  }

  guard(run: () => unknown): void {
    const fail = (error: unknown): void => {
      this.report(typeof error === 'string' ? new Error(error) : error);
      this.close(INTERNAL_ERROR, 'The mock handler threw');
    };
    try {
      const result = run() as Promise<unknown> | undefined;
      if (typeof result?.catch === 'function') result.catch(fail);
    } catch (error) {
      fail(error);
    }
  }
}
