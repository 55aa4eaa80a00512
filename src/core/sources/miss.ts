import type { Call } from '../call';
import { targetOf } from '../call';
import { askedBy } from '../graphql/asked';
import { endpointAt, isInUse, listOperations } from '../graphql/endpoint';
import { nearest } from '../nearest';
import type { Outcome } from '../outcome';
import { outgoingFromReply } from '../reply/from-reply';
import { explainMiss, type MissExplanation } from '../routes/explain';
import { variantsOf } from '../routes/listing';
import { sourceOf, type Variant } from '../routes/route-table';
import type { Reply } from '../rules/types';
import type { Source } from '../source';
import { files } from './files';
import { nearMisses } from './near-misses';

/** The disk has the last word before we say that a file is missing. */
export const lateFiles: Source = (call) => (call.folder.recheck() ? files(call) : undefined);

/** A placeholder ranks behind every other source. */
export const placeholders: Source = (call) => {
  // With no aliases to go by, we cannot know that this is a miss.
  if (!call.folder.aliases.isUsable) throw call.folder.aliases.error;
  return files(call, { withPlaceholders: true });
};

export const fallback: Source = ({ scope, settings, folder }) => {
  const own = scope.overrides.fallback;
  const reply = own === undefined ? settings.fallback : (own?.rule.reply as Reply | undefined);
  return (
    reply && {
      source: 'fallback',
      why: () => ['nothing else answers, and the config has a fallback'],
      answer: () => outgoingFromReply(reply, folder, own?.origin ?? { bases: [folder.root.path] }),
    }
  );
};

function aboutOperation({ operation, place, folder, request }: Call): Partial<MissExplanation> {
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

export async function missed(call: Call): Promise<Outcome & { kind: 'missed' }> {
  const { folder, request } = call;
  const broken = folder.rules.value.errors.map(({ message }) => message);
  const explanation = {
    ...explainMiss(folder, request, targetOf(call)),
    ...aboutOperation(call),
    near: await nearMisses(call),
  };
  return {
    kind: 'missed',
    explanation: { ...explanation, notCreated: undefined, broken: broken.length > 0 ? broken : undefined },
  };
}
