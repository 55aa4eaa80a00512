import type { VNode } from 'preact';
import type { Snapshot } from '../control/types';
import { Icon } from '../widgets/icon';
import { TABS, type Tab } from './address';

const TITLES = { requests: 'Requests', routes: 'Routes', state: 'State', paused: 'Paused' };

export function Tabs({ current, snapshot }: { current: Tab; snapshot: Snapshot }): VNode {
  const broken = snapshot.problems.filter(({ level }) => level === 'error').length;
  return (
    <nav>
      {TABS.map((tab) => (
        <a key={tab} href={`#${tab}`} aria-current={tab === current ? 'page' : undefined}>
          <Icon name={tab} />
          {TITLES[tab]}
          {tab === 'routes' && broken > 0 && (
            <span class="count" data-tone="bad" title="Errors in files">
              {broken}
            </span>
          )}
          {tab === 'paused' && snapshot.paused.length > 0 && (
            <span class="count" data-tone="warn">
              {snapshot.paused.length}
            </span>
          )}
        </a>
      ))}
    </nav>
  );
}
