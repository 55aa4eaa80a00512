import { FileError } from '../../files/errors';
import { cloneJson } from '../../files/json';
import { variantsOf } from '../../folder/listing';
import { type Candidate, withoutDataExtension } from '../../folder/lookup';
import { hostOfFolder, unescapeName } from '../../folder/names';
import type { MockFile, Variant } from '../../folder/route-table';
import { NO_RESOURCE_DATA, resourceKey, resourceSeed } from '../../folder/seeds';
import { completeVariant, type FileMock, matcherOf } from '../../folder/selection';
import { jsonBody, mergeHeads } from '../../reply/outgoing';
import type { Exchange } from '../exchange';
import { applyRest } from '../resource/rest';
import { answerFromLogic } from './file-logic';
import { pickedVariant } from './picked';

export interface ResourceMatch {
  /** The list's route. */
  candidate: Candidate;
  variant: Variant;
  id: string | undefined;
}

/** The resource whose list or item a request is for, if it is more specific than a file of this looseness. */
export function findResource(exchange: Exchange, looseness: number): ResourceMatch | undefined {
  const isRead = exchange.request.method === 'GET' || exchange.request.method === 'HEAD';
  if (looseness <= (isRead ? 1 : 0) || exchange.request.method === 'OPTIONS') return undefined;
  const { folder, request, target } = exchange;
  if (target.method === undefined) return undefined;
  const { segments } = target;
  const readings = [
    ...(isRead ? [] : [{ segments, id: undefined }]),
    ...(segments.length > 0 ? [{ segments: segments.slice(0, -1), id: segments.at(-1) }] : []),
  ];
  for (const { segments: listPath, id } of readings) {
    for (const candidate of folder.candidates(
      { method: 'GET', segments: listPath, trailingSlash: false },
      request.headers.host,
    )) {
      if (candidate.looseness + (id === undefined ? 0 : 1) >= looseness) break;
      const variant = resourceVariant(exchange, candidate);
      if (variant) return { candidate, variant, id };
    }
  }
  return undefined;
}

/** The scenario's variant stands for the whole resource: if it fails, so do the other methods. */
function resourceVariant(exchange: Exchange, candidate: Candidate): Variant | undefined {
  const { folder, request } = exchange;
  const { route } = candidate;
  const inPlay = variantsOf(route).filter(({ suffix }) => suffix === '' || suffix === `@${request.scenario}`);
  if (!inPlay.some(({ meta }) => meta && folder.meta(meta).fields.resource)) return undefined;
  const picked = pickedVariant(exchange, candidate);
  const variant =
    picked && !picked.case
      ? picked
      : inPlay.findLast((tried) => matcherOf(folder, tried)?.matchesHead(request) ?? true);
  if (!variant) return undefined;
  const { idField, head } = completeVariant(folder, route, variant);
  return idField || head.fault || (head.status ?? 200) >= 400 ? variant : undefined;
}

export async function answerFromResource(exchange: Exchange, match: ResourceMatch, mock: FileMock): Promise<true> {
  const { folder, request, engine } = exchange;
  const { variant, id } = match;
  if (!mock.data) throw new FileError((variant.meta as MockFile).path, NO_RESOURCE_DATA);
  if (!exchange.hasBodyReady) await exchange.readBody();
  const key = keyOf(exchange, match);
  const seed = resourceSeed(folder, mock.data, key);
  const state = exchange.state(variant.scenario ?? request.scenario);
  state.sowOne(seed, engine.reportReseed);
  // Under a param, each new value in a URL makes another list, so each is paid for at once.
  if (Object.keys(match.candidate.params).length > 0) state.copyNow(key);
  const resource = {
    state,
    key,
    idField: mock.idField as string,
    seeded: seed.content?.value,
    basePath: exchange.basePath ?? '',
  };
  const { status, headers, value } = applyRest(resource, request, id);
  const head = mergeHeads(mock.head, { status, headers });
  if (mock.logic) return answerFromLogic(exchange, { ...mock, head }, mock.logic, cloneJson(value));
  return exchange.answerWith(exchange.source, { head, body: jsonBody(value) });
}

function keyOf({ target }: Exchange, { candidate, id }: ResourceMatch): string {
  const segments = id === undefined ? [...target.segments] : target.segments.slice(0, -1);
  const name = unescapeName(candidate.route.name);
  const last = segments.at(-1);
  // `/users.json` and `/users/index` are `/users` too.
  if (last !== undefined && last !== name) segments[segments.length - 1] = withoutDataExtension(last);
  if (name === 'index' && segments.at(-1) === name) segments.pop();
  const host = /^hosts\/([^/]+)/.exec(candidate.directory.label)?.[1];
  return resourceKey(host && hostOfFolder(host), `/${segments.join('/')}`);
}
