import type { Control } from '../../control/types';
import { UserError } from '../../core/errors';
import { isHttpUrl } from '../../core/rules/url-path';
import { remoteTarget } from '../calls/remote';
import type { CallTarget } from '../calls/target';
import { localTarget } from '../calls/target';
import { engineOf } from '../port/local-transport';
import type { CatchSettings } from './settings';

/** `caller` is named in the error. */
export function targetFor(mock: Control, { unmatched }: CatchSettings, caller: string): CallTarget {
  const engine = mock ? engineOf(mock) : undefined;
  if (engine) return localTarget(engine, mock.id);
  if (typeof mock?.url !== 'string' || !isHttpUrl(mock.url))
    throw new UserError(
      `${caller} needs the result of \`await startMihawk()\` or \`await connect()\`, or of its \`scope()\`.`,
    );
  if (typeof unmatched === 'object')
    throw new UserError(
      `${caller} cannot send an "unmatched" reply to a mock in another process. Set it there: \`await mock.settings({ fallback })\`.`,
    );
  return remoteTarget(mock.url, 'Is it still running?', mock.id);
}
