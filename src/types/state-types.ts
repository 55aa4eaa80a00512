// The type of the state: the keys of state.json and its scenarios, the resources, and a stateful spec's collections.

import type { JsonObject } from '../core/json';
import { listRoutes, variantsOf } from '../core/routes/listing';
import { parseVariant } from '../core/routes/names';
import { completeVariant } from '../core/routes/selection';
import { escapeRegExp } from '../core/rules/path-syntax';
import { resourceKey } from '../core/sources/resources';
import { seedOf } from '../folder/seeds';
import { collectionsOf } from '../openapi/collections/find';
import type { Contract } from '../openapi/contract';
import { guideFor, operationOf, type Sources } from './route-types';
import { keyText, listText, type Member, patternKey, unionText } from './syntax';
import { columnsOf, typeFromSpec, typeOfValues } from './value-types';

interface StateKey extends Omit<Member, 'key'> {
  /** Several where the key has params, which stand between them. */
  parts: string[];
}

export function stateMembers(sources: Sources, stateful: Contract[]): Member[] {
  const all = [
    ...resourceKeys(sources),
    ...seedKeys(sources),
    ...stateful.flatMap((each) => collectionKeys(sources, each)),
  ];
  const keys = [...new Map(all.toReversed().map((key) => [key.parts.join('\0'), key])).values()];
  return keys.map((key) => memberFor(key, keys)).sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** Under a param there is a list for each parent, from its first request on. */
function memberFor(own: StateKey, all: StateKey[]): Member {
  if (own.parts.length === 1) return { ...own, key: keyText(own.parts[0] as string) };
  // To TypeScript a param may hold slashes too, and the type of a pattern must fit each key that it covers.
  const pattern = new RegExp(`^${own.parts.map(escapeRegExp).join('.*')}$`, 's');
  const coversOthers = all.some((other) => other !== own && pattern.test(other.parts.join('\0')));
  return { key: patternKey(own.parts), type: unionText([coversOthers ? 'any' : own.type, 'undefined']) };
}

function seedKeys({ folder }: Sources): StateKey[] {
  const files = folder.root.listing.files.filter(
    ({ role, stem }) => role === 'json' && parseVariant(stem).name === 'state',
  );
  const seeds = files.map((file) => seedOf(folder, file).content?.value as JsonObject);
  const count = seeds.length + Number(!files.some(({ stem }) => stem === 'state'));
  return [...columnsOf(seeds)].map(([name, values]) => ({
    parts: [name],
    type: typeOfValues(values),
    isOptional: values.length < count,
  }));
}

function resourceKeys(sources: Sources): StateKey[] {
  const { folder } = sources;
  return [...listRoutes(folder)].flatMap((listed) => {
    const values = variantsOf(listed.route)
      .map((variant) => completeVariant(folder, listed.route, variant))
      .flatMap(({ resource, data }) => (resource && data?.role === 'json' ? [folder.peek(data).value()] : []));
    if (values.length === 0) return [];
    // Requests add rows that the file does not show, so the spec knows best.
    const guide = guideFor(sources, operationOf(sources, listed));
    const type = (guide && typeFromSpec(values, guide)) ?? typeOfValues(values, guide);
    const key = resourceKey(listed.host, listed.path);
    return { parts: listed.hasParams ? key.split(/(?<=\/)[:*][^/]+/) : [key], type };
  });
}

function collectionKeys({ types }: Sources, contract: Contract): StateKey[] {
  return collectionsOf(contract)
    .collections.filter(({ partOf }) => !partOf)
    .map(({ template, schemas }) => ({
      parts: template.split(/\{[^{}]+\}/),
      type: listText(types.textOf(contract.document, schemas.slice(0, 1), 'reply')),
    }));
}
