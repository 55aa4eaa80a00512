import type { Options } from '../config/schema';
import { Overlay, type OverlaySettings } from './overlay';
import { libraryConfig } from './port/start';

/** The config keys, and how the mocks lie over the host. */
export type MiddlewareOptions = Options & OverlaySettings;

/** `base` is what the given options are laid over. CORS is the host's business unless asked for. */
export function createOverlay(
  { trigger, unmatched, paths, control, ...options }: MiddlewareOptions,
  base: Options = {},
  showsDashboard = false,
): Overlay {
  const config = libraryConfig({ cors: false, ...base, ...options });
  return new Overlay(config, { trigger, unmatched, paths, control }, showsDashboard);
}
