// Specs are written by hand, so a keyword may hold anything. The sampler and the validator read it the same way.
import type { Node } from './document';

const TYPES = new Set(['null', 'boolean', 'integer', 'number', 'string', 'array', 'object']);
const COUNTS = ['Length', 'Items', 'Properties', 'Contains'].flatMap((what) => [`min${what}`, `max${what}`]);

export const BOUNDS: string[] = ['minimum', 'maximum', 'multipleOf', ...COUNTS];

/** The known types among those that a schema declares, in any letter case. */
export function declaredTypes({ type }: Node): string[] {
  return [type ?? []]
    .flat()
    .map((name) => (typeof name === 'string' || name === null ? String(name).trim().toLowerCase() : ''))
    .map((name) => (name === 'file' ? 'string' : name))
    .filter((name) => TYPES.has(name));
}

/** One of BOUNDS, which may be written in quotes. Undefined if it is absent or makes no sense. */
export function boundOf(schema: Node, key: string): number | undefined {
  const given: unknown = schema[key];
  if (typeof given !== 'number' && typeof given !== 'bigint' && (typeof given !== 'string' || !given)) return undefined;
  const bound = Number(given);
  const makesSense = key === 'multipleOf' ? bound > 0 : !COUNTS.includes(key) || bound >= 0;
  return Number.isFinite(bound) && makesSense ? bound : undefined;
}
