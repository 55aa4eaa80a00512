import type { Call } from '../call';
import { targetOf } from '../call';
import { cloneJson } from '../json';
import { type Awaitable, andThen } from '../platform';
import type { Body, Outgoing } from '../reply/outgoing';
import { jsonBody, mergeHeads, NO_BODY } from '../reply/outgoing';
import { Collection } from '../resources/collection';
import { foreignKey } from '../resources/relations';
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
  // Any real file wins over this reading.
  return looseness === Number.POSITIVE_INFINITY ? findNested(call, segments, picked) : undefined;
}

/** `/posts/1/comments` is `/comments`, if those are known to belong to `/posts`. */
function findNested(call: Call, segments: string[], picked?: string): FoundFile | undefined {
  const { folder, request, scope } = call;
  if (segments.length < 3) return undefined;
  const [parentName, id, name] = segments.slice(-3) as [string, string, string];
  const listPath = [...segments.slice(0, -3), name];
  const [candidate] = candidatesIn(
    folder.root,
    { method: 'GET', segments: listPath, trailingSlash: false },
    request.headers.host as string | undefined,
  );
  const variant = candidate?.looseness === 0 ? resourceVariant(call, candidate, picked) : undefined;
  if (!candidate || !variant) return undefined;
  const keyAt = (last: string): string =>
    resourceKey(hostOf(candidate), `/${[...segments.slice(0, -3), last].join('/')}`);
  const seeds = folder.seeds(request.scenario);
  const [own, parent] = [name, parentName].map((last) => {
    const seed = seeds.find(({ key }) => key === keyAt(last));
    return seed && new Collection(scope.stateIn(request.scenario, seeds, true), seed);
  });
  if (!own || !parent?.items || !foreignKey(own, parent)) return undefined;
  return { candidate, variant, beyondList: { id: undefined, nested: { key: own.key, parentKey: parent.key, id } } };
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
  const { resource, head } = completeVariant(folder, route, variant);
  return resource || head.fault || (head.status ?? 200) >= 400 ? variant : undefined;
}

/** A list that is still as in its file is written out once for all scopes. */
const seedBodies = new WeakMap<SeedContent, Body>();

export function answerFromResource(call: Call, found: FoundFile, mock: FileMock): Awaitable<Outgoing> {
  const { folder, request, scope, runtime } = call;
  const nested = found.beyondList?.nested;
  const key = nested?.key ?? keyOf(call, found);
  const seed = folder.resourceSeed(found.variant, mock.data, key);
  const scenario = found.variant.scenario ?? request.scenario;
  const apply = (): Outgoing & { data?: unknown; total?: number } => {
    const state = scope.stateIn(
      scenario,
      folder.seeds(scenario),
      request.method === 'GET' || request.method === 'HEAD',
    );
    state.sowOne(seed);
    // Under a param, each new value in a URL makes another list, so each is paid for at once.
    if (Object.keys(found.candidate.params).length > 0) state.copyNow(key);
    const all = (): Collection[] =>
      folder
        .seeds(scenario)
        .filter((each) => each.key)
        .map((each) => new Collection(state, each));
    const parent = nested && {
      collection: all().find((each) => each.key === nested.parentKey) as Collection,
      id: nested.id,
    };
    const own = new Collection(state, { key, content: seed.content, options: mock.resource });
    const asked = {
      request,
      own,
      all,
      parent,
      id: found.beyondList?.id,
      basePath: runtime.basePath,
      hasLogic: Boolean(mock.logic),
    };
    const { status, headers, value, total, remark } = applyRest(asked);
    const head = mergeHeads(mock.head, { status, headers, remark: remark ? { text: remark } : undefined });
    // Copied or written out at once, before another request can change it.
    if (mock.logic) return { head, body: NO_BODY, data: cloneJson(value), total };
    if (!seed.content || value !== seed.content.value) return { head, body: jsonBody(value) };
    if (!seedBodies.has(seed.content)) seedBodies.set(seed.content, jsonBody(value));
    return { head, body: seedBodies.get(seed.content) as Body };
  };
  const applied = andThen(runtime.readBody(), () => call.store.withState(scope, apply));
  const { logic } = mock;
  if (!logic) return applied;
  return andThen(applied, ({ head, data, total }) => answerFromLogic(call, { ...mock, head }, logic, { data, total }));
}

function keyOf(call: Call, { candidate, beyondList }: FoundFile): string {
  const target = targetOf(call);
  const segments = beyondList?.id === undefined ? [...target.segments] : target.segments.slice(0, -1);
  const name = unescapeName(candidate.route.name);
  const last = segments.at(-1);
  // `/users.json` and `/users/index` are `/users` too.
  if (last !== undefined && last !== name) segments[segments.length - 1] = withoutDataExtension(last);
  if (name === 'index' && segments.at(-1) === name) segments.pop();
  return resourceKey(hostOf(candidate), `/${segments.join('/')}`);
}

function hostOf({ directory }: Candidate): string | undefined {
  const host = /^hosts\/([^/]+)/.exec(directory.label)?.[1];
  return host && hostOfFolder(host);
}

/** `/v1/users`, and for another host `//api.test/v1/users`. */
export function resourceKey(host: string | undefined, path: string): string {
  return (host ? `//${host}` : '') + (path.replace(/(?<=.)\/$/, '') || '/');
}
