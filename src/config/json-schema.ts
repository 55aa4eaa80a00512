import * as z from 'zod/mini';
import { configShape, descriptionOf, type Options } from './schema';

/** What editors read through `$schema`. The build writes it to assets/. */
export function configJsonSchema(): object {
  const keys = Object.entries(configShape).map(([key, schema]) => {
    const described: z.ZodMiniType = schema.clone();
    z.globalRegistry.add(described, { description: descriptionOf(key as keyof Options) });
    return [key, z.optional(z.nullable(described))];
  });
  const schema = z.looseObject({ $schema: z.optional(z.string()), ...Object.fromEntries(keys) });
  return { title: 'mihawk configuration', ...z.toJSONSchema(schema, { target: 'draft-7', unrepresentable: 'any' }) };
}
