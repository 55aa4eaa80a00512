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
  send(message: Message): void;
  /** `code` and `reason` are for a WebSocket. */
  close(code?: number, reason?: string): void;
}
