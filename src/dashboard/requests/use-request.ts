import { useEffect, useState } from 'preact/hooks';
import { failureOf } from '../control/api';
import type { Session } from '../control/session';
import type { BriefRequest, ExplainedRequest } from '../control/types';

/** The whole of a request, read again whenever it is announced anew. */
export function useRequest(session: Session, brief: BriefRequest): { request?: ExplainedRequest; failure: string } {
  const [request, setRequest] = useState<ExplainedRequest>();
  const [failure, setFailure] = useState('');
  useEffect(() => {
    let isCurrent = true;
    session.api.get<ExplainedRequest>(`requests/${brief.id}`).then(
      (whole) => isCurrent && setRequest(whole),
      (error) => isCurrent && setFailure(failureOf(error)),
    );
    return () => {
      isCurrent = false;
    };
  }, [brief]);
  return { request, failure };
}
