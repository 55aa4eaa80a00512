// A data file for a request that no file answers: where it would go, and what it could start from.

import { UserError } from '../core/errors';
import { askedBy } from '../core/graphql/asked';
import { endpointAt, operationTarget } from '../core/graphql/endpoint';
import { isJson, reformatJson } from '../core/json';
import { dataLabel, placeForMiss } from '../core/routes/explain';
import type { Endpoint } from '../core/routes/folder';
import { withoutDataExtension } from '../core/routes/lookup';
import { escapeName } from '../core/routes/names';
import { type Placement, placeRoute } from '../core/routes/placement';
import type { Target } from '../core/routes/target';
import { parseUrlPath, splitUrl } from '../core/rules/url-path';
import type { JournalEntry } from '../core/scope/journal';
import { openFile } from '../folder/editing/open-file';
import { saveEdits } from '../folder/editing/save-edits';
import { ownerOfFile } from '../folder/editing/source-files';
import type { MockFolder } from '../folder/folder';
import { readTemplate, renderData } from '../folder/templates';
import { loadGraphql } from '../graphql/load';
import { describeEntry } from '../store/logged-request';
import type { Backend } from './operation';

export interface MockDraft {
  /** From the mocks folder. */
  file: string;
  /** Those of the request's path, as in its URL. An operation has none. */
  segments: string[];
  /** Bodies to start from, the likeliest first. `source` is a file, an operation of the spec, or `template`. */
  starts: { source: string; text: string }[];
}

const PARAM = /^\[([\p{L}\p{N}_$-]+)\]$/u;

export async function draftMock(backend: Backend, entry: JournalEntry, path?: string): Promise<MockDraft> {
  const { folder } = backend;
  const file = dataLabel(folder, placeMock(folder, entry, path));
  const starts = [
    ...(await fromSpec(backend, entry)),
    ...fromNearestFiles(folder, entry),
    { source: 'template', text: await templateFor(backend, entry, file) },
  ];
  return { file, segments: endpointOf(folder, entry) ? [] : segmentsOf(splitUrl(entry.url).path), starts };
}

/** Resolves to its label. */
export async function writeMock(backend: Backend, entry: JournalEntry, path?: string, text?: string): Promise<string> {
  const { folder } = backend;
  const placement = placeMock(folder, entry, path);
  const file = dataLabel(folder, placement);
  const content = text ?? (await templateFor(backend, entry, file));
  const rival = folder.root
    .at(placement.label)
    ?.listing.files.find(({ stem, role }) => stem === placement.stem && role === 'json');
  if (rival) throw new UserError(`${rival.label} exists already, so nothing was saved.`, 409);
  saveEdits(folder, [{ file, text: content, version: null }]);
  return file;
}

function methodOf({ method, headers }: JournalEntry): string {
  if (headers.upgrade?.toLowerCase() === 'websocket') return 'WS';
  return method === 'HEAD' ? 'GET' : method;
}

function endpointOf(folder: MockFolder, { operation, url }: JournalEntry): Endpoint | undefined {
  return operation ? endpointAt(folder, splitUrl(url).path) : undefined;
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** `path` is the request's, with `[name]` in place of some segments. */
function placeMock(folder: MockFolder, entry: JournalEntry, path: string | undefined): Placement {
  if (entry.source !== undefined && !/^(openapi:|fallback$|schema$)/.test(entry.source))
    throw new UserError(
      `${entry.source} answered this request. Only a miss or a generated reply gets a new file.`,
      409,
    );
  const endpoint = endpointOf(folder, entry);
  const own = splitUrl(entry.url).path;
  const { segments, trailingSlash } = parseUrlPath(own);
  const params = paramsIn(path ?? own, own);
  const names = segments.map(
    (segment, at) =>
      params[at] ?? escapeName(at === segments.length - 1 && !trailingSlash ? withoutDataExtension(segment) : segment),
  );
  const host = entry.forwardHost;
  const placement = endpoint
    ? placeForMiss(folder, { host, ...operationTarget(endpoint, entry.operation as string) } as Target)
    : placeRoute(folder, { method: methodOf(entry), host, segments: names, trailingSlash, escaped: true });
  if (placement.caseTwin) throw new UserError(`${placement.caseTwin} exists and differs only by case.`, 409);
  return placement;
}

function paramsIn(path: string, own: string): (string | undefined)[] {
  const [given, asked] = [segmentsOf(path), segmentsOf(own)];
  const params = given.map((segment, at) => (segment === asked[at] ? undefined : segment));
  if (given.length !== asked.length || params.some((param) => param && !PARAM.test(param)))
    throw new UserError(
      `"${path}" does not fit ${own}. Keep each segment, or put a name of letters and digits such as [id] in its place.`,
    );
  const twice = params.find((param, at) => param && params.indexOf(param) !== at);
  if (twice) throw new UserError(`"${path}" has ${twice} twice. Give each param a name of its own.`);
  return params;
}

async function fromSpec(
  backend: Backend,
  { source, status = 500, replyBody, reasons }: JournalEntry,
): Promise<MockDraft['starts']> {
  const starts: MockDraft['starts'] = [];
  const add = (from: string, body: unknown): void => {
    if (isJson(String(body))) starts.push({ source: from, text: `${reformatJson(String(body), 2)}\n` });
  };
  if (source && source !== 'fallback' && status < 400) add(source, replyBody);
  for (const from of [source ?? '', ...(reasons?.near ?? []).map((near) => near.source)])
    if (from.startsWith('openapi:') && !starts.some((start) => start.source === from))
      add(from, await backend.bodyInSpec(from.slice('openapi:'.length)));
  return starts;
}

function fromNearestFiles(folder: MockFolder, { reasons }: JournalEntry): MockDraft['starts'] {
  const { near = [], nearest = [] } = reasons ?? {};
  const labels = [...near.map(({ source }) => source), ...nearest];
  return [...new Set(labels)].flatMap((source) => {
    const data = ownerOfFile(folder, source)?.variant.data;
    // A copy of a placeholder would be taken for one.
    const shown = data?.role === 'json' && !folder.isUntouched(data) ? openFile(folder, data.label).shown : undefined;
    return shown?.text && !shown.locked ? { source: shown.file, text: shown.text } : [];
  });
}

async function templateFor({ folder, config }: Backend, entry: JournalEntry, file: string): Promise<string> {
  const asked = endpointOf(folder, entry) && askedBy(await describeEntry(entry, config));
  if (asked) return loadGraphql().placeholderFor(asked, config.limits);
  const method = methodOf(entry);
  return method === 'WS' ? readTemplate('socket.json') : renderData(folder, file, { method, url: entry.url });
}
