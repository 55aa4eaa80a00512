import type { VNode } from 'preact';
import type { BriefRequest } from '../control/types';
import { formatDuration, formatTime, Method, Status } from '../widgets/badges';
import { answeredBy, isMiss } from './outcome';

export const ROW_HEIGHT = 38;

interface Props {
  request: BriefRequest;
  position: number;
  total: number;
  isSelected: boolean;
  onSelect(request: BriefRequest): void;
}

export function RequestRow({ request, position, total, isSelected, onSelect }: Props): VNode {
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list holds the focus and takes the keys.
    <div
      id={`request-${request.id}`}
      class="request"
      role="option"
      data-miss={isMiss(request)}
      aria-selected={isSelected}
      aria-posinset={position}
      aria-setsize={total}
      style={{ height: `${ROW_HEIGHT}px` }}
      onClick={() => onSelect(request)}
    >
      <Status code={request.status} />
      <Method name={request.method} />
      <span class="path" title={request.host + request.url}>
        {request.operation ? `${request.url.split('?')[0]} ${request.operation}` : request.url}
      </span>
      <span class="source" data-alarm={isMiss(request) || !!request.error}>
        {request.error ?? answeredBy(request)}
      </span>
      <span class="figure">{request.duration === null ? 'open' : formatDuration(request.duration)}</span>
      <span class="figure clock">{formatTime(request.time)}</span>
    </div>
  );
}
