import type { Call } from '../call';
import { targetOf } from '../call';
import { cloneJson } from '../json';
import type { Body, Outgoing } from '../reply/outgoing';
import { jsonBody, mergeHeads, NO_BODY } from '../reply/outgoing';
import { applyRest } from '../resources/rest';
import { variantsOf } from '../routes/listing';
import { type Candidate, candidatesIn, withoutDataExtension } from '../routes/lookup';
import { hostOfFolder, unescapeName } from '../routes/names';
import type { Variant } from '../routes/route-table';
import { completeVariant, type FileMock, matcherOf } from '../routes/selection';
import type { SeedContent } from '../scope/state';
import { answerFromLogic } from './file-logic';
import type { FoundFile } from './found-file';
import { pickedVariant } from './found-file';

/** The resource whose list or item a request is for, if it is more specific than a file of this looseness. */
export function findResource(call: Call, looseness: number, picked?: string): FoundFile | undefined {
  const { folder, request } = call;
  const isRead = request.method === 'GET' || request.method === 'HEAD';
  if (looseness <= (isRead ? 1 : 0) || request.method === 'OPTIONS') return undefined;
  const target = targetOf(call);
  if (target.method === undefined) return undefined;
  const { segments } = target;
  const readings = [
    ...(isRead ? [] : [{ segments, id: undefined }]),
    ...(segments.length > 0 ? [{ segments: segments.slice(0, -1), id: segments.at(-1) }] : []),
  ];
  for (const { segments: listPath, id } of readings) {
    for (const candidate of candidatesIn(
      folder.root,
      { method: 'GET', segments: listPath, trailingSlash: false },
      request.headers.host as string | undefined,
    )) {
      if (candidate.looseness + (id === undefined ? 0 : 1) >= looseness) break;
      const variant = resourceVariant(call, candidate, picked);
      if (variant) return { candidate, variant, beyondList: { id } };
    }
  }
  return undefined;
}

/** The scenario's variant stands for the whole resource: if it fails, so do the other methods. */
function resourceVariant(call: Call, candidate: Candidate, atBreakpoint?: string): Variant | undefined {
  const { folder, request } = call;
  const { route } = candidate;
  const inPlay = variantsOf(route).filter(({ suffix }) => suffix === '' || suffix === `@${request.scenario}`);
  if (!inPlay.some(({ meta }) => meta && folder.meta(meta).fields.resource)) return undefined;
  const picked = pickedVariant(call, candidate, atBreakpoint);
  const variant =
    picked && !picked.case
      ? picked
      : inPlay.findLast((tried) => matcherOf(folder, tried)?.matchesHead(request) ?? true);
  if (!variant) return undefined;
  const { idField, head } = completeVariant(folder, route, variant);
  return idField || head.fault || (head.status ?? 200) >= 400 ? variant : undefined;
}

/** A list that is still as in its file is written out once for all scopes. */
const seedBodies = new WeakMap<SeedContent, Body>();

export async function answerFromResource(call: Call, found: FoundFile, mock: FileMock): Promise<Outgoing> {
  const { folder, request, scope, runtime } = call;
  const key = keyOf(call, found);
  const seed = folder.resourceSeed(found.variant, mock.data, key);
  const scenario = found.variant.scenario ?? request.scenario;
  await runtime.readBody();
  const outgoing = await call.store.withState(scope, () => {
    const state = scope.stateIn(scenario, folder.seeds(scenario));
    state.sowOne(seed);
    // Under a param, each new value in a URL makes another list, so each is paid for at once.
    if (Object.keys(found.candidate.params).length > 0) state.copyNow(key);
    const resource = {
      state,
      key,
      idField: mock.idField as string,
      seeded: seed.content?.value,
      basePath: runtime.basePath,
    };
    const { status, headers, value } = applyRest(resource, request, found.beyondList?.id);
    const head = mergeHeads(mock.head, { status, headers });
    // Copied or written out at once, before another request can change it.
    if (mock.logic) return { head, body: NO_BODY, data: cloneJson(value) };
    if (!seed.content || value !== seed.content.value) return { head, body: jsonBody(value) };
    if (!seedBodies.has(seed.content)) seedBodies.set(seed.content, jsonBody(value));
    return { head, body: seedBodies.get(seed.content) as Body };
  });
  return mock.logic ? answerFromLogic(call, { ...mock, head: outgoing.head }, mock.logic, outgoing.data) : outgoing;
}

function keyOf(call: Call, { candidate, beyondList }: FoundFile): string {
  const target = targetOf(call);
  const segments = beyondList?.id === undefined ? [...target.segments] : target.segments.slice(0, -1);
  const name = unescapeName(candidate.route.name);
  const last = segments.at(-1);
  // `/users.json` and `/users/index` are `/users` too.
  if (last !== undefined && last !== name) segments[segments.length - 1] = withoutDataExtension(last);
  if (name === 'index' && segments.at(-1) === name) segments.pop();
  const host = /^hosts\/([^/]+)/.exec(candidate.directory.label)?.[1];
  return resourceKey(host && hostOfFolder(host), `/${segments.join('/')}`);
}

/** `/v1/users`, and for another host `//api.test/v1/users`. */
export function resourceKey(host: string | undefined, path: string): string {
  return (host ? `//${host}` : '') + (path.replace(/(?<=.)\/$/, '') || '/');
}
