import type { EventPace, HeaderMap } from '../core/rules/types';

/** One request and its reply, as the proxy saw them or another tool stored them. Bodies are not compressed. */
export interface Traffic {
  request: {
    method: string;
    /** The path and query. */
    url: string;
    /** With the port, unless that is the default. */
    host?: string;
    headers: HeaderMap;
    body: Buffer;
  };
  response: { status: number; headers: HeaderMap; body: Buffer };
  /** In milliseconds. */
  latency?: number;
  pace?: EventPace;
  /** What the proxy really sent, after rewriting. */
  forwarded?: { url: string; headers: HeaderMap };
  /** In milliseconds: until connected, until the first byte, and until the last. */
  timings?: { connect: number; wait: number; receive: number };
}
