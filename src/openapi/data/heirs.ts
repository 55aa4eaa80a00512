// A discriminator on a base schema, which its heirs extend with `allOf`.

import { isPlainObject, nameInPointer, ownValue } from '../../core/json';
import { nthOf } from '../../generate/field';
import type { Node, SpecDocument } from '../document';
import type { Flat } from '../flatten';

const lastStep = (reference: unknown): string => String(reference).split('/').at(-1) as string;

/** The names by which its parts are referred to, outermost first. */
export function schemaNamesIn({ parts }: Flat): string[] {
  return [...parts].flatMap(({ $ref }) => (typeof $ref === 'string' ? [lastStep($ref)] : []));
}

/** The discriminator's property, and what it holds for this schema. */
export function ownTag(flat: Flat): [name: string, tag: string] | undefined {
  const { discriminator } = flat.keywords;
  const name = typeof discriminator === 'string' ? discriminator : discriminator?.propertyName;
  if (typeof name !== 'string' || flat.choices.length > 0) return undefined;
  const names = schemaNamesIn(flat);
  const mapped = Object.entries(discriminator.mapping ?? {});
  const tag = names.map((each) => mapped.find(([, to]) => lastStep(to) === each)?.[0]).find(Boolean) ?? names[0];
  return tag === undefined ? undefined : [name, tag];
}

/** For the base itself: one of the schemas that its mapping names. */
export function heirOf(document: SpecDocument, flat: Flat, nth: number): Node | undefined {
  const { mapping } = flat.keywords.discriminator ?? {};
  if (!isPlainObject(mapping) || flat.choices.length > 0) return undefined;
  const targets = Object.values(mapping).map(String);
  const names = schemaNamesIn(flat);
  if (targets.length === 0 || names.length > 1 || targets.some((target) => names.includes(lastStep(target))))
    return undefined;
  const name = lastStep(nthOf(targets, nth));
  const heir = ownValue(document.root.components?.schemas, nameInPointer(name));
  return isPlainObject(heir) ? document.referenceTo(heir, name) : undefined;
}
