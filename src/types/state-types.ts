// The type of the state: the keys of state.json and its scenarios, the resources, and a stateful spec's collections.

import type { JsonObject } from '../core/json';
import { listRoutes, variantsOf } from '../core/routes/listing';
import { parseVariant } from '../core/routes/names';
import { completeVariant } from '../core/routes/selection';
import { resourceKey } from '../core/sources/resources';
import { seedOf } from '../folder/seeds';
import { collectionsOf } from '../openapi/collections/find';
import type { Contract } from '../openapi/contract';
import { guideFor, operationOf, type Sources } from './route-types';
import { keyText, listText, type Member, patternKey } from './syntax';
import { columnsOf, typeFromSpec, typeOfValues } from './value-types';

export function stateMembers(sources: Sources, stateful: Contract[]): Member[] {
  const all = [
    ...resourceMembers(sources),
    ...seedMembers(sources),
    ...stateful.flatMap((each) => collectionMembers(sources, each)),
  ];
  return [...new Map(all.toReversed().map((member) => [member.key, member])).values()].sort((a, b) =>
    a.key < b.key ? -1 : 1,
  );
}

function seedMembers({ folder }: Sources): Member[] {
  const files = folder.root.listing.files.filter(
    ({ role, stem }) => role === 'json' && parseVariant(stem).name === 'state',
  );
  const seeds = files.map((file) => seedOf(folder, file).content?.value as JsonObject);
  const count = seeds.length + Number(!files.some(({ stem }) => stem === 'state'));
  return [...columnsOf(seeds)].map(([name, values]) => ({
    key: keyText(name),
    type: typeOfValues(values),
    isOptional: values.length < count,
  }));
}

function resourceMembers(sources: Sources): Member[] {
  const { folder } = sources;
  return [...listRoutes(folder)].flatMap((listed) => {
    const values = variantsOf(listed.route)
      .map((variant) => completeVariant(folder, listed.route, variant))
      .flatMap(({ resource, data }) => (resource && data?.role === 'json' ? [folder.peek(data).value()] : []));
    if (values.length === 0) return [];
    // Requests add rows that the file does not show, so the spec knows best.
    const guide = guideFor(sources, operationOf(sources, listed));
    const type = (guide && typeFromSpec(values, guide)) ?? typeOfValues(values, guide);
    return memberAt(resourceKey(listed.host, listed.path).split(listed.hasParams ? /[:*][^/]+/ : /$^/), type);
  });
}

function collectionMembers({ types }: Sources, contract: Contract): Member[] {
  return collectionsOf(contract)
    .collections.filter(({ partOf }) => !partOf)
    .map(({ template, schemas }) =>
      memberAt(template.split(/\{[^{}]+\}/), listText(types.textOf(contract.document, schemas.slice(0, 1), 'reply'))),
    );
}

/** Under a param there is a list for each parent, from its first request on. */
function memberAt(parts: string[], type: string): Member {
  return parts.length === 1
    ? { key: keyText(parts[0] as string), type }
    : { key: patternKey(parts), type: `${type} | undefined` };
}
