import type { ComponentChildren, VNode } from 'preact';

interface Props {
  isOn: boolean;
  onClick(): unknown;
  title?: string;
  /** How it looks when on. */
  tone?: 'warn' | 'bad';
  children: ComponentChildren;
}

export function Toggle({ isOn, tone, ...rest }: Props): VNode {
  return <button type="button" class="toggle" aria-pressed={isOn} data-tone={tone} {...rest} />;
}
