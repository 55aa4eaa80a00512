// The page's place is in its URL's fragment: `#routes`, or `#routes/<source>` with that source's files open.

import { useLayoutEffect, useState } from 'preact/hooks';

export const TABS = ['requests', 'routes', 'state', 'paused'] as const;
export type Tab = (typeof TABS)[number];

interface Address {
  tab: Tab;
  source?: string;
}

export function linkToFiles(source: string): string {
  return `#routes/${encodeURIComponent(source).replaceAll('%2F', '/')}`;
}

function addressInUrl(): Address {
  const [, name, rest] = /^#(\w*)(?:\/(.+))?/.exec(location.hash) ?? [];
  const tab = TABS.find((each) => each === name) ?? 'requests';
  try {
    return { tab, source: rest && decodeURIComponent(rest) };
  } catch {
    return { tab, source: rest };
  }
}

export function useAddress(): Address {
  const [address, setAddress] = useState(addressInUrl);
  useLayoutEffect(() => {
    const follow = (): void => setAddress(addressInUrl());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return address;
}
