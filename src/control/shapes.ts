// What the control API returns, for its OpenAPI description.
import * as z from 'zod/mini';

export const anObject = z.record(z.string(), z.unknown());
export const anId = z.object({ id: z.string() });

export const loggedRequestShape = z.looseObject({
  id: z.number(),
  time: z.string(),
  method: z.string(),
  url: z.string(),
  path: z.string(),
  query: anObject,
  headers: anObject,
  body: z.optional(z.unknown()),
  rawBody: z.string(),
  status: z.nullable(z.number()),
  source: z.nullable(z.string()),
  duration: z.nullable(z.number()),
});

export const explainedRequestShape = z.looseObject({
  ...loggedRequestShape.shape,
  why: z.object({
    held: z.array(z.string()),
    forced: z.array(z.string()),
    near: z.array(z.object({ source: z.string(), failed: z.string() })),
    nearest: z.array(z.string()),
  }),
});
