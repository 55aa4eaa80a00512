import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { Session } from '../control/session';
import { PausedView } from '../paused/paused-view';
import { RequestsView } from '../requests/requests-view';
import { RoutesView } from '../routes/routes-view';
import { StateView } from '../state/state-view';
import { Empty } from '../widgets/empty';
import { Icon } from '../widgets/icon';
import { useAddress } from './address';
import { Notice } from './notice';
import { OverrideBar } from './override-bar';
import { Switches } from './switches';
import { Tabs } from './tabs';
import { TokenForm } from './token-form';
import { UnsavedBar } from './unsaved-bar';

const STATUS = { connecting: 'Connecting', live: 'Live', offline: 'Reconnecting', locked: 'Locked' };

export function App({ session }: { session: Session }): VNode {
  const [, redraw] = useState(0);
  const [isEditingState, setEditingState] = useState(false);
  const { tab, source } = useAddress();
  useLayoutEffect(() => {
    session.onChange = () => redraw((count) => count + 1);
  }, [session]);

  const { status } = session;
  const snapshot = status === 'locked' ? undefined : session.snapshot;
  const view = snapshot && { session, snapshot };
  const name = snapshot?.health.name;
  const paused = snapshot?.paused.length;
  useEffect(() => {
    document.title = `${paused ? `(${paused} paused) ` : ''}${name ? `${name} · ` : ''}mihawk`;
  }, [name, paused]);

  return (
    <>
      <header class="top">
        <div class="brand">
          <Icon name="logo" />
          <h1>{name ?? 'mihawk'}</h1>
          <span class="connection" role="status" data-status={status}>
            {STATUS[status]}
          </span>
        </div>
        {snapshot && <Tabs current={tab} snapshot={snapshot} />}
        {view && <Switches {...view} />}
      </header>
      {view && status === 'offline' && <p class="offline">The server is not answering. This is what it last said.</p>}
      <main>
        {status === 'locked' && <TokenForm session={session} />}
        {!view && status === 'offline' && <Empty icon="requests" title="Waiting for the server" />}
        {view && (
          <>
            <div class="view" hidden={tab !== 'requests'}>
              <RequestsView {...view} />
            </div>
            {tab === 'routes' && <RoutesView {...view} source={source} />}
            {(tab === 'state' || isEditingState) && (
              <div class="view" hidden={tab !== 'state'}>
                <StateView {...view} onEditing={setEditingState} />
              </div>
            )}
            {tab === 'paused' && <PausedView {...view} />}
          </>
        )}
      </main>
      <UnsavedBar session={session} openSource={source} />
      {view && <OverrideBar {...view} />}
      <Notice session={session} />
    </>
  );
}
