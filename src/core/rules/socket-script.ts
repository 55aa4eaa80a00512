import type { Message } from '../scope/connection';
import { Matcher } from './matcher';
import type { When } from './types';

export interface Step extends Message {
  /** Milliseconds after the step before. */
  delay?: number;
  /** To every client on this path. */
  broadcast?: boolean;
  /** Closes the socket with this code, after the message if there is one. */
  close?: number;
}

export interface SocketScript {
  messages: Step[];
  repeat: boolean;
  rules: { matcher: Matcher; steps: Step[] }[];
}

export interface WrittenScript {
  messages?: Step[];
  repeat?: boolean;
  rules?: { when?: When; reply: Step | Step[] }[];
}

export function compileScript({ messages = [], repeat = false, rules = [] }: WrittenScript): SocketScript {
  return {
    messages,
    repeat,
    rules: rules.map(({ when, reply }) => ({ matcher: new Matcher(when), steps: [reply].flat() })),
  };
}
