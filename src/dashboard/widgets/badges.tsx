import type { VNode } from 'preact';

export function Method({ name }: { name: string }): VNode {
  return (
    <span class="method" data-method={name}>
      {name}
    </span>
  );
}

export function Status({ code }: { code: number | null }): VNode {
  return (
    <span class="status" data-class={code && Math.floor(code / 100)}>
      {code ?? '–'}
    </span>
  );
}

export function formatDuration(ms: number): string {
  if (ms >= 1000) return `${Number((ms / 1000).toFixed(1))} s`;
  return ms < 1 ? '<1 ms' : `${Math.round(ms)} ms`;
}

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

export function formatTime(iso: string): string {
  return CLOCK.format(new Date(iso));
}
