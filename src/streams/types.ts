// biome-ignore-all lint/suspicious/noExplicitAny: mock data has whatever shape the user gave it.
import type { WebSocket } from 'ws';
import type { MockRequest } from '../core/rules/types';

export interface SocketToolkit {
  /** A fresh copy of the data file beside the handler, or `{}`. */
  data: any;
  readonly state: Record<string, any>;
  /** Sends to every client on this path, in this scope: text and bytes as they are, anything else as JSON. */
  broadcast(message: unknown, options?: { includeSelf?: boolean }): void;
}

/** The default export of a file under `data/WS/`, called for each connection. */
export type SocketHandler = (socket: WebSocket, req: MockRequest, toolkit: SocketToolkit) => unknown;
