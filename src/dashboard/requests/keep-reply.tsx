import type { VNode } from 'preact';
import type { Session } from '../control/session';
import type { LoggedRequest } from '../control/types';
import { AddVariant } from '../editor/add-variant';
import { useFiles } from '../editor/use-files';
import { hasSource } from '../routes/overrides';
import { obstacleTo, replyFiles } from './reply-files';

interface Props {
  session: Session;
  request: LoggedRequest;
  onClose(): void;
}

/** Whether logic or a resource made the reply, so that a copy of the files would not hold it. */
export function isComputed({ snapshot }: Session, { source, method, reply }: LoggedRequest): boolean {
  if (!source || !reply || method === 'HEAD' || reply.status < 200 || [206, 304].includes(reply.status)) return false;
  return !!snapshot?.routes.some(
    (info) => info.kind === 'file' && (info.logic || info.resource) && hasSource(info, source),
  );
}

/** Makes a variant of the reply that a request got. */
export function KeepReply({ session, request, onClose }: Props): VNode | null {
  const { opened, failure } = useFiles(session, request.source as string);
  const { reply, url, operation } = request;
  const obstacle = failure ?? (opened && reply && obstacleTo(request, reply, opened));
  if (obstacle)
    return (
      <p class="callout" data-tone="warn" role="alert">
        {obstacle}
      </p>
    );
  if (!opened || !reply) return null;
  const query = operation ? '' : url.replace(/^[^?]*\??/, '');
  const hasLogic = opened.files.some(({ role }) => role === 'code');
  return (
    <AddVariant
      session={session}
      filesFor={(suffix, when) => replyFiles(reply, opened, suffix, when)}
      firstQuery={query}
      // A page of the list, or what logic made of it, is no seed.
      isCaseOnly={opened.resource && (hasLogic || query !== '')}
      isOperation={!!operation}
      onClose={onClose}
    >
      It holds the reply that this request got.
    </AddVariant>
  );
}
