import { messageOf } from '../core/errors';
import { isJson, isPlainObject, ownValue, parseJson } from '../core/json';
import { type ListedRoute, listRoutes, variantsOf } from '../core/routes/listing';
import { routeName } from '../core/routes/picking';
import { sourceOf, type Variant } from '../core/routes/route-table';
import { completeVariant, isPlaceholder, matcherOf } from '../core/routes/selection';
import { essenceOf } from '../core/rules/media-types';
import { operatorOf } from '../core/rules/values';
import type { MockFolder } from '../folder/folder';
import { compareShapes, type ShapeChange } from './shape';

export interface Drift extends Omit<ShapeChange, 'kind'> {
  file: string;
  url: string;
  kind: ShapeChange['kind'] | 'status';
  breaking: boolean;
}

export interface DriftReport {
  tried: number;
  differences: Drift[];
  /** `failed`: it was sent, and got no reply. */
  skipped: { route: string; file: string; reason: string; failed?: true }[];
}

interface Probe {
  url: string;
  headers: Record<string, string>;
  status: number;
  /** Undefined where the mock is not JSON. */
  json: unknown;
  /** Its params were taken from the mock's own data, and the backend may have no such item. */
  isGuess: boolean;
}

const TIMEOUT_MS = 15_000;

/** Sends the folder's GET requests, and no others, to a live backend and compares the shapes of the replies. */
export async function checkDrift(
  folder: MockFolder,
  target: string,
  headers: Record<string, string>,
  concurrency: number,
): Promise<DriftReport> {
  const report: DriftReport = { tried: 0, differences: [], skipped: [] };
  const queue = [...listRoutes(folder)].flatMap((listed) =>
    variantsOf(listed.route).map((variant) => ({ listed, variant })),
  );
  const pending = queue.values();
  const work = async (): Promise<void> => {
    for (const { listed, variant } of pending) {
      const about = { route: routeName(listed), file: folder.shown(sourceOf(variant)) };
      let probe: Probe | undefined;
      try {
        probe = probeFor(folder, listed, variant);
        const options = {
          headers: { accept: 'application/json, */*;q=0.8', ...probe.headers, ...headers },
          redirect: 'manual',
          signal: AbortSignal.timeout(TIMEOUT_MS),
        } as const;
        const changes = await compare(probe, await fetch(target.replace(/\/$/, '') + probe.url, options));
        if (!changes)
          report.skipped.push({
            ...about,
            reason: `the backend has no ${probe.url}, which was a guess from the mock's data`,
          });
        else report.tried++;
        for (const change of changes ?? [])
          report.differences.push({ file: about.file, url: probe.url, ...change, breaking: change.kind !== 'added' });
      } catch (error) {
        report.skipped.push({ ...about, reason: messageOf((error as Error).cause ?? error), failed: probe && true });
      }
    }
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  for (const list of [report.differences, report.skipped])
    list.sort((a, b) => (a.file < b.file ? -1 : Number(a.file > b.file)));
  return report;
}

/** Throws the reason why a mock cannot be tried. */
function probeFor(folder: MockFolder, listed: ListedRoute, variant: Variant): Probe {
  if (listed.method !== 'GET' && listed.method !== 'ANY') throw new Error('only GET requests are sent');
  if (listed.host) throw new Error('it is for another host');
  if (variant.scenario) throw new Error('it belongs to a scenario');
  const { data, logic, head } = completeVariant(folder, listed.route, variant);
  const when = matcherOf(folder, variant)?.when;
  if (logic) throw new Error('logic makes its reply');
  if (head.fault || isPlaceholder(folder, variant))
    throw new Error(head.fault ? 'it is a fault' : 'it is a placeholder');
  if (variant.case && !when) throw new Error('it has no "when" to make a request from');
  if (when && ['body', 'cookies', 'key', 'scenario'].some((key) => key in when))
    throw new Error('its "when" asks for more than a URL and headers');
  const json = data?.role === 'json' && folder.data(data).body.bytes.length > 0 ? folder.data(data).value() : undefined;
  const literal = ownValue(when?.path, '$literal') as string | undefined;
  const path = literal === undefined ? listed.fill((name) => paramFrom(json, name)) : literal;
  const query = new URLSearchParams(literalPairs(when?.query)).toString();
  return {
    url:
      encodeURI(path)
        .replace(/%25(25|2F)/gi, '%$1')
        .replace(/[?#]/g, encodeURIComponent) + (query && `?${query}`),
    headers: Object.fromEntries([
      ...literalPairs(when?.headers),
      ...(when?.accepts ? [['accept', matcherOf(folder, variant)?.offers]] : []),
    ]),
    status: head.status ?? 200,
    json,
    isGuess: listed.hasParams && literal === undefined,
  };
}

function paramFrom(json: unknown, name: string): string {
  const value = ownValue(json, name) ?? (/id$/i.test(name) ? ownValue(json, 'id') : undefined);
  if (value === undefined || typeof value === 'object' || /^\.*$/.test(String(value)))
    throw new Error(`its data has no value for [${name}]`);
  return String(value).replace(/[%/]/g, encodeURIComponent);
}

function literalPairs(fields: object = {}): [string, string][] {
  return Object.entries(fields).flatMap(([name, expected]) => {
    if (operatorOf(expected) === '$ignore' || expected.$exists === false) return [];
    if (isPlainObject(expected)) throw new Error(`its "when" gives no value for ${name}`);
    return [expected].flat().map((value): [string, string] => [name, String(value)]);
  });
}

async function compare(
  { status, json, isGuess }: Probe,
  response: Response,
): Promise<Pick<Drift, 'pointer' | 'kind' | 'was' | 'now'>[] | undefined> {
  if (response.status !== status || json === undefined) {
    await response.body?.cancel();
    if (response.status === status) return [];
    return isGuess && response.status === 404
      ? undefined
      : [{ pointer: '', kind: 'status', was: String(status), now: String(response.status) }];
  }
  const text = await response.text();
  if (isJson(text)) return compareShapes([json], [parseJson(text)]);
  return [
    {
      pointer: '',
      kind: 'type',
      was: 'JSON',
      now: text ? essenceOf(response.headers.get('content-type') ?? 'text') : 'no body',
    },
  ];
}
