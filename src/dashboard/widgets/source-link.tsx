import type { VNode } from 'preact';
import type { Session } from '../control/session';
import { linkToFiles } from '../shell/address';

/** Other sources, such as the proxy, a spec or a runtime rule, have nothing in the mocks folder. */
export function hasFiles({ snapshot }: Session, source: string): boolean {
  if (source.startsWith('rule:')) return !!snapshot?.routes.some((info) => info.source === source);
  return /^[^:]+\/|^middleware\./.test(source);
}

/** The name of a file or rule, which opens it where it can be opened. */
export function SourceLink({ session, source }: { session: Session; source: string }): VNode {
  const name = <code>{source}</code>;
  return hasFiles(session, source) ? <a href={linkToFiles(source)}>{name}</a> : name;
}
