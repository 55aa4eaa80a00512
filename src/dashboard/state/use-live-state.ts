import { useEffect, useState } from 'preact/hooks';
import type { Session } from '../control/session';

const POLL_MS = 400;

/** The state as JSON text. Any request may change it, so it is read again after events, but not for each one. */
export function useLiveState(session: Session): { text?: string; failure?: string } {
  const [state, setState] = useState({});
  useEffect(() => {
    let seen = -1;
    let isOver = false;
    const poll = async (): Promise<void> => {
      if (isOver) return;
      if (seen !== session.events) {
        seen = session.events;
        const read = await session.api
          .send('GET', 'state')
          .then(async (response) => ({ text: await response.text() }))
          .catch((error: Error) => ({ failure: error.message }));
        if (!isOver) setState(read);
      }
      setTimeout(poll, POLL_MS);
    };
    void poll();
    return () => {
      isOver = true;
    };
  }, [session.connections]);
  return state;
}
