import type { ProxyMode } from '../core/rules/types';

export function isRecordingMode(mode: ProxyMode | undefined): boolean {
  return mode === 'capture' || mode === 'record' || mode === 'refresh';
}
