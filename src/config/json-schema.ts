import * as z from 'zod/mini';
import { configShape } from './schema';

/** What editors read through `$schema`. The build writes it to assets/. */
export function configJsonSchema(): object {
  const keys = Object.entries(configShape).map(([key, schema]) => [key, z.optional(z.nullable(schema))]);
  const schema = z.looseObject({ $schema: z.optional(z.string()), ...Object.fromEntries(keys) });
  return { title: 'mihawk configuration', ...z.toJSONSchema(schema, { target: 'draft-7', unrepresentable: 'any' }) };
}
