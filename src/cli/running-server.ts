import type { Command } from 'commander';
import { HttpTransport } from '../control/connect';
import { SCOPE_PATH } from '../control/paths';
import { UserError } from '../core/errors';
import { urlOf } from '../hosts/port/port';
import { configOf } from './project';

/** Connects to the server that this folder's config describes, or to the one at `--url`. */
export function connectToRunning(command: Command): Promise<HttpTransport> {
  const { host, port, https, controlToken } = configOf(command);
  const { url = urlOf(host, port, Boolean(https)), scope } = command.opts();
  const address = scope ? `${url.replace(/\/$/, '')}${SCOPE_PATH}${encodeURIComponent(scope)}` : url;
  return HttpTransport.open(address, { token: controlToken }).catch((error) => {
    const given = command.optsWithGlobals();
    if (error instanceof UserError && error.status === 503 && !given.url && given.port === undefined)
      error.message += ' If it is on another port, pass --port or --url.';
    throw error;
  });
}
