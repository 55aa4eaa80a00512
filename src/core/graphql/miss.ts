import type { Call } from '../call';
import { nearest } from '../nearest';
import type { MissExplanation } from '../routes/explain';
import { variantsOf } from '../routes/listing';
import { sourceOf, type Variant } from '../routes/route-table';
import { askedBy } from './asked';
import { endpointAt, isInUse, listOperations } from './endpoint';

/** What the explanation of a miss says otherwise for a GraphQL operation. */
export function aboutOperation({ operation, place, folder, request }: Call): Partial<MissExplanation> {
  const paths = folder.endpoints?.map(({ path }) => path).join(', ');
  if (!operation && !place && askedBy(request) && !endpointAt(folder, request.path))
    return {
      error: `No mock answers ${request.method} ${request.path}. GraphQL is served at ${paths}; "graphql.path" in the config changes that.`,
    };
  if (!operation || place) return {};
  const { endpoint, name } = operation;
  const start = `No mock answers ${request.method} ${request.path}`;
  if (/\b__schema\b/.test(askedBy(request)?.text ?? ''))
    return {
      error: `${start}: introspection needs a schema. Put one in ${folder.shown(endpoint.directory)}/.`,
      create: undefined,
    };
  if (!name)
    return isInUse(folder, endpoint)
      ? {
          error: `${start}: the operation has no name. Give it one, or put a schema in ${folder.shown(endpoint.directory)}/.`,
          create: undefined,
          nearest: [],
        }
      : {};
  const listed = [...listOperations(folder)].filter((each) => each.endpoint === endpoint);
  const labels = new Map(listed.map(({ operation, route }) => [operation, sourceOf(variantsOf(route)[0] as Variant)]));
  const others = nearest(
    name,
    [...labels.keys()].filter((other) => other !== name),
  );
  return {
    error: `${start}, operation ${name}.`,
    nearest: others.map((other) => folder.shown(labels.get(other) as string)),
  };
}
