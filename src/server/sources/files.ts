import type { Candidate } from '../../folder/lookup';
import { type MockFile, sourceOf, type Variant } from '../../folder/route-table';
import { bestVariant, completeVariant, type FileMock, matcherOf, variantsInPlay } from '../../folder/selection';
import { isPlaceholder } from '../../folder/templates';
import { contentBody } from '../../reply/from-reply';
import { type Body, NO_BODY } from '../../reply/outgoing';
import type { Exchange } from '../exchange';
import { addLogicFile } from './auto-logic';
import { answerFromLogic } from './file-logic';
import { pickedVariant } from './picked';
import { answerFromResource, findResource } from './resources';

/** `mocks/data/`, and `mocks/hosts/<host>/` before it. A placeholder answers only as the last resort. */
export function answerFromFiles(exchange: Exchange, withPlaceholders = false): boolean | Promise<boolean> {
  const found = findFile(exchange, withPlaceholders);
  const answer = (match: FileMatch | undefined): boolean | Promise<boolean> =>
    !!match && answerFromVariant(exchange, match);
  return found instanceof Promise ? found.then(answer) : answer(found);
}

interface FileMatch {
  candidate: Candidate;
  variant: Variant;
  /** For a request that is not for the route itself, but for a part of its resource. */
  beyondList?: { id: string | undefined };
}

export function findFile(
  exchange: Exchange,
  withPlaceholders = false,
): FileMatch | undefined | Promise<FileMatch | undefined> {
  const { folder, request } = exchange;
  const recordsAs = exchange.plan?.mode === 'record' && exchange.plan.recordAs;
  for (const candidate of exchange.candidates) {
    const { route } = candidate;
    let variant = route.plain;
    // Known before anything is read, so that a broken file is named as the source of its 500.
    exchange.source = sourceOf(variant ?? (route.variants[0] as Variant));
    const picked = pickedVariant(exchange, candidate);
    if (picked) variant = picked;
    else if (route.variants.length > 0 || variant?.meta) {
      const inPlay = variantsInPlay(folder, route, request);
      if (!exchange.hasBodyReady && inPlay.some((rival) => matcherOf(folder, rival)?.needsBody)) {
        return Promise.resolve(exchange.readBody()).then(() => findFile(exchange, withPlaceholders));
      }
      variant = bestVariant(folder, inPlay, request);
    }
    // While recording into a scenario, plain data is no hit. Logic alone and resources are programs, and go on running.
    if (
      recordsAs &&
      variant?.data &&
      variant.scenario !== recordsAs &&
      !completeVariant(folder, route, variant).idField
    )
      continue;
    if (!variant || (!withPlaceholders && isPlaceholder(folder, variant))) continue;
    // A real file for a resource's route wins, but a catch-all further up does not.
    return resourceWithin(exchange, candidate.looseness) ?? { candidate, variant };
  }
  exchange.source = undefined;
  return resourceWithin(exchange, Number.POSITIVE_INFINITY);
}

function resourceWithin(exchange: Exchange, looseness: number): FileMatch | undefined {
  const found = findResource(exchange, looseness);
  return found && { candidate: found.candidate, variant: found.variant, beyondList: { id: found.id } };
}

function answerFromVariant(exchange: Exchange, { candidate, variant, beyondList }: FileMatch): true | Promise<true> {
  const source = sourceOf(variant);
  const mock = completeVariant(exchange.folder, candidate.route, variant);
  // Logic beside a resource's list is for the list alone.
  if (beyondList && mock.idField) mock.logic = undefined;
  if (exchange.dryRun) return exchange.wouldAnswer(source, ...reasonsFor(exchange, candidate, variant, mock));
  exchange.source = source;
  if (exchange.config.autoCreateMockLogicFile && !mock.logic && !mock.idField)
    addLogicFile(exchange, candidate, variant);
  if (!mock.logic && !mock.idField)
    return exchange.answerWith(source, { head: mock.head, body: bodyOf(exchange, mock) });
  exchange.request.params = { ...candidate.params };
  if (mock.idField) return answerFromResource(exchange, { candidate, variant, id: beyondList?.id }, mock);
  return answerFromLogic(exchange, mock, mock.logic as MockFile);
}

function bodyOf({ folder }: Exchange, { data, head }: FileMock): Body {
  if (!data) return NO_BODY;
  if (data.role === 'json') return folder.data(data).body;
  return contentBody(data.path, data.extension, head.type);
}

function reasonsFor(
  exchange: Exchange,
  { params }: Candidate,
  variant: Variant,
  mock: FileMock,
): (string | false | undefined)[] {
  const values = Object.entries(params).map(([name, value]) => `${name} = ${value}`);
  const conditions = matcherOf(exchange.folder, variant)?.reasons() ?? [];
  // Reading them shows a broken file now, as a request would.
  bodyOf(exchange, mock);
  if (mock.logic) exchange.folder.logic(mock.logic);
  return [
    exchange.pathUnderData && `an alias sends it to ${exchange.pathUnderData}`,
    `no rule matches, and this is the most specific file${values.length > 0 ? ` (${values.join(', ')})` : ''}`,
    variant.scenario && `the scenario is "${variant.scenario}"`,
    conditions.length > 0 && `its "when" holds: ${conditions.join(', ')}`,
    mock.idField && 'it is a resource',
    mock.logic && `${mock.logic.label} runs`,
  ];
}
