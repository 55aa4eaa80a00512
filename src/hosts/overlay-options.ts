import type { Options } from '../config/schema';
import { Overlay, type OverlaySettings } from './overlay';
import { libraryConfig } from './port/start';

/** The config keys, and how the mocks lie over the host. */
export type MiddlewareOptions = Options & OverlaySettings;

/** `base` is what the given options are laid over. CORS is the host's business unless asked for. */
export function createOverlay(
  { trigger, unmatched, paths, control, ...options }: MiddlewareOptions,
  base: Options = {},
): Overlay {
  return new Overlay(libraryConfig({ cors: false, ...base, ...options }), { trigger, unmatched, paths, control });
}
