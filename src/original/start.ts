import { checkOptions, mergeOptions } from '../config/config';
import { announce } from '../hosts/port/banner';
import { MockServer } from '../hosts/port/server';
import type { MihawkRC } from './com-types';

interface OriginalServer {
  close(): Promise<void>;
  /** The same as `close`, in the original's spelling. */
  destory(): Promise<void>;
}

/** The original mihawk's default export. It starts a server as the command line would. */
export async function startOriginal(config: MihawkRC = {}): Promise<OriginalServer> {
  const { options, warnings } = checkOptions(config);
  const server = await MockServer.start(mergeOptions(options));
  announce(server);
  for (const warning of warnings) server.engine.log.warn(warning);
  const close = (): Promise<void> => server.close();
  return { close, destory: close };
}
