import type { Call } from '../call';
import { targetOf } from '../call';
import { aboutOperation } from '../graphql/miss';
import type { Outcome } from '../outcome';
import { outgoingFromReply } from '../reply/from-reply';
import { explainMiss } from '../routes/explain';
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
