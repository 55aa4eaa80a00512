import * as z from 'zod/mini';
import { readJsonFile } from '../files/json-file';
import { hasValidators } from '../reply/conditions';
import { headFromReply } from '../reply/from-reply';
import type { Head } from '../reply/outgoing';
import { Matcher } from '../rules/matcher';
import { headShape, millisecondsSchema, whenSchema } from '../rules/schema';
import type { EventPace, Reply, When } from '../rules/types';
import { flag, objectOf, text, validated } from '../rules/validate';

/** What a `.meta.json` file holds. */
export interface MetaFields extends Pick<Reply, keyof typeof headShape>, EventPace {
  title?: string;
  when?: When;
  /** Marks a recording, which inherits no meta. */
  recorded?: boolean | { request?: object; timings?: object };
  resource?: boolean | { id?: string };
}

export interface Meta {
  fields: MetaFields;
  head: Head;
  matcher?: Matcher;
}

const metaSchema = objectOf({
  ...headShape,
  when: whenSchema,
  title: text(),
  interval: z.union(
    [millisecondsSchema, z.tuple([millisecondsSchema, millisecondsSchema])],
    'a number of milliseconds, or [min, max]',
  ),
  repeat: flag(),
  keepOpen: flag(),
  recorded: z.union([flag(), objectOf({ request: z.unknown(), timings: z.unknown() })], 'true, or {request, timings}'),
  resource: z.union([flag(), objectOf({ id: text('a field name') })], 'true, or {"id": "<field>"}'),
  $schema: text(),
});

export function readMeta(path: string): Meta {
  const fields = validated<MetaFields>(metaSchema, readJsonFile(path) ?? {}, 'meta', path);
  const { interval, repeat, keepOpen } = fields;
  const head = headFromReply(fields);
  if ((interval ?? repeat ?? keepOpen) !== undefined) head.pace = { interval, repeat, keepOpen };
  if (hasValidators(head)) head.validators = fields.recorded ? 'borrowed' : 'meta';
  return { fields, head, matcher: fields.when && new Matcher(fields.when) };
}
