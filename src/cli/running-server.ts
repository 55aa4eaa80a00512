import type { Command } from 'commander';
import { HttpTransport } from '../control/connect';
import { SCOPE_PATH } from '../control/paths';
import { urlOf } from '../hosts/port/port';
import { configOf } from './project';

/** Connects to the server that this folder's config describes, or to the one at `--url`. */
export function connectToRunning(command: Command): Promise<HttpTransport> {
  const { host, port, https, controlToken } = configOf(command);
  const { url = urlOf(host, port, Boolean(https)), scope } = command.opts();
  return HttpTransport.open(scope ? `${url.replace(/\/$/, '')}${SCOPE_PATH}${encodeURIComponent(scope)}` : url, {
    token: controlToken,
  });
}
