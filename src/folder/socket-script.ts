import * as z from 'zod/mini';
import { closeCodeSchema, messageShape, millisecondsSchema, oneBodyAtMost, whenSchema } from '../core/rules/schema';
import { compileScript, type SocketScript, type WrittenScript } from '../core/rules/socket-script';
import { flag, objectOf, text, unless, validated } from '../core/rules/validate';
import { invalidFile } from '../files/json-file';
import type { DataFile } from './data-file';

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
    script = compileScript(validated<WrittenScript>(scriptSchema, file.value(), invalidFile(path)));
    compiled.set(file, script);
  }
  return script;
}
