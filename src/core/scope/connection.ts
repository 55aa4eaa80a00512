import type { Asked } from '../rules/types';

/** A message for a WebSocket, or an event for an event stream. It has one of `json`, `text` and `base64`. */
export interface Message {
  json?: unknown;
  text?: string;
  base64?: string;
  /** For an event stream: the event's name and id. */
  event?: string;
  id?: string;
}

/** A client that stays connected: a WebSocket or an event stream. */
export interface Connection {
  kind: 'websocket' | 'events';
  /** Canonical. */
  path: string;
  /** For one GraphQL subscription. */
  asked?: Asked;
  /** For a socket that carries subscriptions, and takes no message of its own. */
  isCarrier?: boolean;
  send(message: Message): void;
  /** `code` and `reason` are for a WebSocket. */
  close(code?: number, reason?: string): void;
}
