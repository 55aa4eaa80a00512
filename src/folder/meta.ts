import * as z from 'zod/mini';
import type { UserError } from '../core/errors';
import { compileMeta } from '../core/reply/from-reply';
import type { Meta, MetaFields } from '../core/routes/folder';
import { fileWhenSchema, headShape, millisecondsSchema } from '../core/rules/schema';
import { isHttpUrl } from '../core/rules/url-path';
import { flag, objectOf, text, type Violation, validated } from '../core/rules/validate';
import { invalidFile, readJsonFile } from '../files/json-file';

const resourceSchema = objectOf({
  id: text('a field name'),
  list: text('a dotted path such as "data"'),
  total: text('a dotted path such as "meta.total"'),
  relations: z.record(
    text(),
    objectOf({ resource: text('a path such as "/users"'), key: text('a field name') }, ['resource']),
    'an object such as {"author": {"resource": "/users"}}',
  ),
});

export const metaSchema = objectOf({
  ...headShape,
  when: fileWhenSchema,
  origin: text('an origin').check(z.refine(isHttpUrl, 'an origin such as https://api.example.com')),
  title: text(),
  interval: z.union(
    [millisecondsSchema, z.tuple([millisecondsSchema, millisecondsSchema])],
    'a number of milliseconds, or [min, max]',
  ),
  repeat: flag(),
  keepOpen: flag(),
  recorded: z.union([flag(), objectOf({ request: z.unknown(), timings: z.unknown() })], 'true, or {request, timings}'),
  resource: z.union([flag(), resourceSchema], 'true, or {"id": "<field>"}'),
  logic: z.literal(false, "false, to keep the base file's logic from running over this variant"),
  $schema: text(),
});

export function readMeta(path: string): Meta {
  return metaFrom(readJsonFile(path), invalidFile(path));
}

export function metaFrom(value: unknown, complain: (violations: Violation[]) => UserError): Meta {
  return compileMeta(validated<MetaFields>(metaSchema, value ?? {}, complain));
}
