import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { BriefRequest } from '../control/types';
import { RequestRow, ROW_HEIGHT } from './request-row';

const SPARE_ROWS = 8;

interface Props {
  /** Newest first. */
  requests: BriefRequest[];
  selected?: BriefRequest;
  onSelect(request: BriefRequest): void;
}

/** Draws only the rows in view. */
export function RequestList({ requests, selected, onSelect }: Props): VNode {
  const list = useRef<HTMLDivElement>(null);
  const previous = useRef(requests);
  const [top, setTop] = useState(0);

  // Once scrolled, the rows in view stay put while new ones come in above.
  useLayoutEffect(() => {
    const element = list.current as HTMLDivElement;
    const was = Math.floor(element.scrollTop / ROW_HEIGHT);
    const anchor = previous.current[was]?.id;
    previous.current = requests;
    if (element.scrollTop === 0) return;
    const now = requests.findIndex(({ id }) => id === anchor);
    if (now > -1 && now !== was) element.scrollTop += (now - was) * ROW_HEIGHT;
    setTop(element.scrollTop);
  }, [requests]);

  // Being hidden may lose the scroll position, with no scroll event.
  useLayoutEffect(() => {
    const element = list.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setTop(element.scrollTop));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  const move = (event: KeyboardEvent): void => {
    const element = list.current as HTMLDivElement;
    const page = Math.floor(element.clientHeight / ROW_HEIGHT);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity };
    const step = steps[event.key as keyof typeof steps];
    if (!step) return;
    event.preventDefault();
    const from = requests.findIndex(({ id }) => id === selected?.id);
    const index = Math.max(0, Math.min(requests.length - 1, from + step));
    const y = index * ROW_HEIGHT;
    element.scrollTop = Math.min(y, Math.max(element.scrollTop, y + ROW_HEIGHT - element.clientHeight));
    onSelect(requests[index] as BriefRequest);
  };

  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - SPARE_ROWS);
  const count = Math.ceil(Math.max(screen.height, innerHeight) / ROW_HEIGHT) + 2 * SPARE_ROWS;
  return (
    <>
      <div class="request heading" aria-hidden="true">
        <span>Status</span>
        <span>Method</span>
        <span>Path</span>
        <span class="source">Answered by</span>
        <span class="figure">Took</span>
        <span class="figure clock">Time</span>
      </div>
      <div
        ref={list}
        id="request-list"
        class="scroll"
        role="listbox"
        aria-label="Requests, newest first"
        aria-activedescendant={selected && `request-${selected.id}`}
        tabIndex={0}
        onKeyDown={move}
        onScroll={(event) => setTop(event.currentTarget.scrollTop)}
      >
        <div style={{ height: `${requests.length * ROW_HEIGHT}px`, paddingTop: `${first * ROW_HEIGHT}px` }}>
          {requests.slice(first, first + count).map((request, index) => (
            <RequestRow
              key={request.id}
              request={request}
              position={first + index + 1}
              total={requests.length}
              isSelected={request.id === selected?.id}
              onSelect={onSelect}
            />
          ))}
        </div>
      </div>
    </>
  );
}
