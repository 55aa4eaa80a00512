import { originsAdvice } from '../../config/origins';
import type { Call } from '../../core/call';
import { candidatesOf, targetOf } from '../../core/call';
import { messageOf } from '../../core/errors';
import { askedBy } from '../../core/graphql/asked';
import { isInUse } from '../../core/graphql/endpoint';
import type { Outcome } from '../../core/outcome';
import { withOutgoing } from '../../core/outcome';
import { mergeHeads } from '../../core/reply/outgoing';
import { aliasedPlace } from '../../core/routes/aliases';
import { dataLabel, placeForMiss } from '../../core/routes/explain';
import { variantsOf } from '../../core/routes/listing';
import { candidatesIn } from '../../core/routes/lookup';
import { CODE_EXTENSIONS } from '../../core/routes/names';
import type { Placement } from '../../core/routes/placement';
import { formerOf } from '../../core/routes/rewriting';
import type { Variant } from '../../core/routes/route-table';
import { sourceOf } from '../../core/routes/route-table';
import { hasParam } from '../../core/routes/slots';
import { isLoopback } from '../../core/rules/loopback';
import type { CompiledRule } from '../../core/rules/rule';
import { canonicalPath } from '../../core/rules/url-path';
import { DEFAULT_SCOPE } from '../../core/scope/scope';
import type { Rest, Source } from '../../core/source';
import { around } from '../../core/source';
import { files } from '../../core/sources/files';
import { placeholders } from '../../core/sources/miss';
import { createDataFile, createLogicFile, logicExtension } from '../../folder/create';
import { loadGraphql } from '../../graphql/load';
import { headerSafe } from '../../reply/send';
import type { Server } from '../context';
import { contextOf, onePer, visitOf } from '../context';
import { strangerOf } from '../layers/forward';

/** What browsers and their tools ask for by themselves. */
const ASKED_BY_BROWSERS =
  /\/favicon\.ico$|^\/\.well-known(\/|$)|\.map$|^\/apple-touch-icon[^/]*\.png$|^\/__mihawk(\/|$)/;

const tallies = onePer<Server, { files: number }>(() => ({ files: 0 }));

/** Creates the missing file and answers from it. If that is switched on but does not happen, the 404 says why. */
export const autoCreate: Source = (call) => {
  const { config, folder, server, arrival } = visitOf(contextOf(call));
  if (!config.autoCreate || arrival.createsFiles === false) return undefined;
  const refuse = async (rest: Rest, notCreated: string): Promise<Outcome> => {
    const outcome = await rest(call);
    return outcome.kind === 'missed' ? { ...outcome, explanation: { ...outcome.explanation, notCreated } } : outcome;
  };
  const placement = placeForMiss(folder, targetOf(call));
  const refusal = reasonNotToWrite(call) ?? reasonNotToCreate(call, placement);
  if (refusal) return around(call, (rest) => refuse(rest, refusal));
  return {
    source: dataLabel(folder, placement),
    why: () => ['nothing answers yet, so this file would be created'],
    async answer(rest) {
      let created: string | undefined;
      try {
        const asked = call.operation?.name && !call.place ? askedBy(call.request) : undefined;
        created = createDataFile(
          folder,
          placement,
          asked ? loadGraphql().placeholderFor(asked, config.limits) : call.request,
        );
        const extension = config.autoCreateMockLogicFile && logicExtension(folder);
        if (created && extension) createLogicFile(folder, placement, extension);
      } catch (error) {
        server.log.warn(messageOf(error));
        return refuse(rest, messageOf(error));
      }
      if (created && ++tallies(server).files === config.limits.autoCreatedFiles)
        server.log.warn(
          `Created ${tallies(server).files} files, which is limits.autoCreatedFiles. Further misses get a 404.`,
        );
      const outcome = await rest(call, placeholders);
      if (!created || outcome.kind !== 'answered') return outcome;
      const mark = { headers: { 'x-mihawk-created': headerSafe(created) }, remark: { text: 'created' } };
      return withOutgoing(outcome, ({ head, body }) => ({ head: mergeHeads(head, mark), body }));
    },
  };
};

/** With `autoCreateMockLogicFile`, a JSON file that has never had logic in this run gets some. */
export const autoCreateLogic: Source = (call) => {
  const { config, folder, server, arrival } = visitOf(contextOf(call));
  const extension = config.autoCreateMockLogicFile && arrival.createsFiles !== false && logicExtension(folder);
  if (!extension || reasonNotToWrite(call)) return undefined;
  return around(call, async (rest) => {
    const { candidate, variant, mock } = (await files(call))?.found ?? {};
    if (!candidate || variant?.suffix || mock?.data?.role !== 'json' || mock.logic || mock.resource) return undefined;
    const [{ path, label, history }, { stem }] = [candidate.directory, mock.data];
    if (CODE_EXTENSIONS.some((type) => history.files.has(`${stem}.${type}`))) return undefined;
    try {
      server.log.info(`created ${createLogicFile(folder, { directory: path, label, stem }, extension)}`);
      tallies(server).files++;
    } catch (error) {
      server.log.warn(messageOf(error));
    }
    return rest(call);
  });
};

function reasonNotToWrite(call: Call): string | undefined {
  const { request, scope, settings } = call;
  const stranger = strangerOf(contextOf(call));
  if (['HEAD', 'OPTIONS'].includes(request.method)) return `${request.method} requests create no files.`;
  if (scope.id !== DEFAULT_SCOPE) return 'Files are created only in the default scope.';
  if (request.scenario) return 'Files are not created while a scenario is active.';
  if (!isLoopback(request.req.socket.remoteAddress)) return 'Only requests from this machine create files.';
  if (stranger) return `Only your own pages create files. ${originsAdvice(stranger)}`;
  const cap = settings.limits.autoCreatedFiles;
  const isAtCap = tallies(visitOf(contextOf(call)).server).files >= cap;
  return isAtCap ? `${cap} files were created since the start, which is limits.autoCreatedFiles.` : undefined;
}

/** What answered this route earlier in the run, and is gone. */
function formerMock(call: Call, isOnRoute: (rule: CompiledRule) => boolean): string | undefined {
  const { method, path, headers } = call.request;
  const { folder } = visitOf(contextOf(call));
  const target = targetOf(call);
  const lists = [target.segments, target.segments.slice(0, -1)].map((segments) => ({
    method: 'GET',
    segments,
    trailingSlash: false,
  }));
  // Only a route with a meta can have been a resource.
  const formerLists = lists
    .filter((list) => candidatesIn(folder.root, list, headers.host).length === 0)
    .flatMap((list) =>
      candidatesIn(formerOf(folder.root), list, headers.host).filter(({ route }) => route.plain?.meta),
    );
  const [former] = [...candidatesIn(formerOf(folder.root), target, headers.host), ...formerLists];
  if (former) return folder.shown(sourceOf(variantsOf(former.route)[0] as Variant));
  return !call.place && aliasedPlace(folder.lastAliases, method, path)
    ? 'an alias'
    : folder.rules.value.gone.find(isOnRoute)?.source;
}

function reasonNotToCreate(call: Call, { caseTwin }: Placement): string | undefined {
  const { folder, request } = call;
  const { method, path } = request;
  const target = targetOf(call);
  const { operation } = call;
  if (operation && !operation.name && isInUse(folder, operation.endpoint))
    return 'Only an operation with a name has a file.';
  if (operation && /\b__schema\b/.test(askedBy(request)?.text ?? ''))
    return `Introspection needs a schema. Put one in ${folder.shown(operation.endpoint.directory)}/.`;
  if (ASKED_BY_BROWSERS.test(path)) return 'Browsers ask for this path by themselves.';
  if (folder.rules.value.errors.length > 0) return 'A rules file is broken, and may have been meant to answer.';
  if (candidatesOf(call).length > 0) return 'This route has files already.';

  const isOnRoute = ({ matcher }: CompiledRule): boolean =>
    !!matcher.path?.match(canonicalPath(path)) && (matcher.methods?.includes(method) ?? true);
  const former = formerMock(call, isOnRoute);
  // It may be in the middle of a save, or on another branch, where a new file would be in its way.
  if (former)
    return `This route had ${former} earlier in this run. If that is gone for good, use mihawk new, or restart.`;
  if (folder.rules.value.set.candidates(path).some(isOnRoute)) return 'This route has rules already.';
  if (target.method === undefined && target.segments[0] === 'data') return 'An alias sends it to no method folder.';
  const alias = folder.aliases.value.find((tried) => tried.targetFor(method, path) !== undefined);
  if (alias && hasParam(alias.target) && target.method === 'GET' && method !== 'GET')
    return `The alias "${alias.glob}" sends every method to GET/. To keep the method, begin its target with [method]/.`;
  return caseTwin && `${caseTwin} exists and differs only by case.`;
}
