import { useEffect, useRef, useState } from 'preact/hooks';
import { failureOf } from '../control/api';
import type { Session } from '../control/session';
import type { SourceFiles } from '../control/types';

interface Read {
  opened?: SourceFiles;
  failure?: string;
}

/** The files behind a source, read again whenever the folder changes. */
export function useFiles(session: Session, source: string): Read & { reload(): Promise<void> } {
  const [read, setRead] = useState<Read>({});
  const latest = useRef(0);
  const reload = async (): Promise<void> => {
    const turn = ++latest.current;
    const result = await session.api.get<SourceFiles>(`files?${new URLSearchParams({ source })}`).then(
      (opened): Read => ({ opened }),
      (error): Read => ({ failure: failureOf(error) }),
    );
    if (turn === latest.current) setRead(result);
  };
  useEffect(() => void reload(), [source, session.folderChanges, session.connections]);
  return { ...read, reload };
}
