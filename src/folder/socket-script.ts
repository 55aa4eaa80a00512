import * as z from 'zod/mini';
import { Matcher } from '../core/rules/matcher';
import { closeCodeSchema, messageShape, millisecondsSchema, oneBodyAtMost, whenSchema } from '../core/rules/schema';
import type { When } from '../core/rules/types';
import { flag, objectOf, text, unless, validated } from '../core/rules/validate';
import type { Message } from '../core/scope/connection';
import { invalidFile } from '../files/json-file';
import type { DataFile } from './data-file';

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

interface Written {
  messages?: Step[];
  repeat?: boolean;
  rules?: { when?: When; reply: Step | Step[] }[];
}

const stepSchema = objectOf({
  ...messageShape,
  delay: millisecondsSchema,
  broadcast: flag(),
  close: closeCodeSchema,
}).check(oneBodyAtMost);
const ruleSchema = objectOf(
  {
    title: text(),
    when: whenSchema,
    reply: z.union([stepSchema, z.array(stepSchema)], 'a message, or a list of them'),
  },
  ['reply'],
);
const scriptSchema = objectOf({
  messages: z.array(stepSchema, 'a list of messages'),
  repeat: flag(),
  rules: z.array(ruleSchema, 'a list of rules'),
}).check(
  unless(
    ({ repeat, messages = [] }) =>
      repeat && !messages.some(({ delay }) => delay) && 'repeats, so one of its messages needs a "delay"',
  ),
);

const compiled = new WeakMap<DataFile, SocketScript>();

/** A data file under `WS/` that has no logic. */
export function socketScriptOf(file: DataFile, path: string): SocketScript {
  let script = compiled.get(file);
  if (!script) {
    const {
      messages = [],
      repeat = false,
      rules = [],
    } = validated<Written>(scriptSchema, file.value(), invalidFile(path));
    script = {
      messages,
      repeat,
      rules: rules.map(({ when, reply }) => ({ matcher: new Matcher(when), steps: [reply].flat() })),
    };
    compiled.set(file, script);
  }
  return script;
}
