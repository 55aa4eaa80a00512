import { CODE_EXTENSIONS } from '../../code/compile';
import { originsAdvice } from '../../config/origins';
import { messageOf } from '../../files/errors';
import { createLogicFile, logicExtension } from '../../folder/create';
import type { Candidate } from '../../folder/lookup';
import type { Variant } from '../../folder/route-table';
import { isLoopback } from '../../rules/loopback';
import type { Exchange } from '../exchange';

/** Why this request may not make us write a file. */
export function reasonNotToWrite({ request, engine, scope, stranger, config }: Exchange): string | undefined {
  if (['HEAD', 'OPTIONS'].includes(request.method)) return `${request.method} requests create no files.`;
  if (scope !== engine.scopes.default) return 'Files are created only in the default scope.';
  if (request.scenario) return 'Files are not created while a scenario is active.';
  if (!isLoopback(request.req.socket.remoteAddress)) return 'Only requests from this machine create files.';
  if (stranger) return `Only your own pages create files. ${originsAdvice(stranger)}`;
  const cap = config.limits.autoCreatedFiles;
  return engine.createdFiles >= cap
    ? `${cap} files were created since the start, which is limits.autoCreatedFiles.`
    : undefined;
}

/** With `autoCreateMockLogicFile`, a JSON file that has never had logic in this run gets some. */
export function addLogicFile(exchange: Exchange, { directory }: Candidate, { data, suffix }: Variant): void {
  const { folder, engine } = exchange;
  const extension = logicExtension(folder);
  if (!extension || suffix || data?.role !== 'json' || reasonNotToWrite(exchange)) return;
  if (CODE_EXTENSIONS.some((type) => directory.history.files.has(`${data.stem}.${type}`))) return;
  try {
    const created = createLogicFile(
      folder,
      { directory: directory.path, label: directory.label, stem: data.stem },
      extension,
    );
    if (created) exchange.note = `created ${created}`;
    engine.createdFiles++;
  } catch (error) {
    engine.log.warn(messageOf(error));
  }
}
