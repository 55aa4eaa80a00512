import { FileError, messageOf } from '../../files/errors';
import { createDataFile, createLogicFile, dataLabel, logicExtension } from '../../folder/create';
import { placeForMiss } from '../../folder/explain';
import { variantsOf } from '../../folder/listing';
import type { Variant } from '../../folder/route-table';
import { sourceOf } from '../../folder/route-table';
import { hasParam } from '../../folder/slots';
import { headerSafe, mergeHeads } from '../../reply/outgoing';
import type { CompiledRule } from '../../rules/rule';
import { canonicalPath } from '../../rules/url-path';
import type { Exchange } from '../exchange';
import { reasonNotToWrite } from './auto-logic';
import { answerFromFiles } from './files';

/** What browsers and their tools ask for by themselves. */
const ASKED_BY_BROWSERS =
  /\/favicon\.ico$|^\/\.well-known(\/|$)|\.map$|^\/apple-touch-icon[^/]*\.png$|^\/__mihawk(\/|$)/;

/** Creates the missing file and answers from it. If that is switched on but does not happen, returns why. */
export async function autoCreate(exchange: Exchange): Promise<string | undefined> {
  const { config, folder, request, engine, target } = exchange;
  if (!config.autoCreate) return undefined;
  const refusal = reasonNotTo(exchange);
  if (refusal) return refusal;
  const placement = placeForMiss(folder, target);
  if (placement.caseTwin) return `${placement.caseTwin} exists and differs only by case.`;
  if (exchange.dryRun)
    return void exchange.wouldAnswer(
      dataLabel(folder, placement),
      'nothing answers yet, so this file would be created',
    );
  let created: string | undefined;
  try {
    created = createDataFile(folder, placement, request);
    const extension = config.autoCreateMockLogicFile && logicExtension(folder);
    if (created && extension) createLogicFile(folder, placement, extension);
  } catch (error) {
    if (error instanceof FileError) throw error;
    engine.log.warn(messageOf(error));
    return messageOf(error);
  }
  if (created && ++engine.createdFiles === config.limits.autoCreatedFiles) {
    engine.log.warn(
      `Created ${engine.createdFiles} files, which is limits.autoCreatedFiles. Further misses get a 404.`,
    );
  }
  if (!(await answerFromFiles(exchange, true)) || !created || !exchange.outgoing) return undefined;
  const { head, body } = exchange.outgoing;
  exchange.outgoing = { head: mergeHeads(head, { headers: { 'x-mihawk-created': headerSafe(created) } }), body };
  exchange.note = 'created';
  return undefined;
}

function reasonNotTo(exchange: Exchange): string | undefined {
  const { candidates, folder, request, target } = exchange;
  const refusal = reasonNotToWrite(exchange);
  if (refusal) return refusal;
  if (ASKED_BY_BROWSERS.test(request.path)) return 'Browsers ask for this path by themselves.';
  if (folder.rules.value.errors.length > 0) return 'A rules file is broken, and may have been meant to answer.';
  if (candidates.length > 0) return 'This route has files already.';
  const [former] = folder.formerCandidates(target, request.headers.host);
  // It may be in the middle of a save, or on another branch, where a new file would be in its way.
  if (former) {
    const file = folder.shown(sourceOf(variantsOf(former.route)[0] as Variant));
    return `This route had ${file} earlier in this run. If that is gone for good, use mihawk new, or restart.`;
  }
  const isOnRoute = ({ matcher }: CompiledRule): boolean =>
    !!matcher.path?.match(canonicalPath(request.path)) && (matcher.methods?.includes(request.method) ?? true);
  if (folder.rules.value.set.candidates(request.path).some(isOnRoute)) return 'This route has rules already.';
  if (target.method === undefined && target.segments[0] === 'data') return 'An alias sends it to no method folder.';
  const alias = folder.aliases.value.find((tried) => tried.targetFor(request.method, request.path) !== undefined);
  if (alias && hasParam(alias.target) && target.method === 'GET' && request.method !== 'GET')
    return `The alias "${alias.glob}" sends every method to GET/. To keep the method, begin its target with [method]/.`;
  return undefined;
}
