// Where a recording goes in the folder, and what it may replace.

import { stringifyJson } from '../../core/json';
import type { MetaFields } from '../../core/routes/folder';
import { variantsOf } from '../../core/routes/listing';
import { withoutDataExtension } from '../../core/routes/lookup';
import { splitExtension, unescapeName } from '../../core/routes/names';
import { apartFrom, type Placement, type PlacementRequest, placeRoute } from '../../core/routes/placement';
import { tableNear } from '../../core/routes/rewriting';
import type { MockFile, Variant } from '../../core/routes/route-table';
import { isPlaceholder, readableMeta } from '../../core/routes/selection';
import { contentTypeOf, JSON_TYPE } from '../../core/rules/media-types';
import { isStep } from '../../core/rules/steps';
import { readBytes } from '../../files/text';
import { contentName } from '../../folder/content-name';
import { removeMockFile, writeMockFile } from '../../folder/create';
import type { MockFolder } from '../../folder/folder';
import { checksumOf } from './identity';
import type { Recording } from './recording';

export interface SaveOptions {
  scenario?: string;
  /** Replace the file that holds this request already: any, any that was recorded, or a recorded failure. */
  overwrite?: boolean | 'recordings' | 'failures';
  /** Its number among the replies to one request. */
  step?: number;
  /** The meta that it had before it was removed, which may hold keys that a person added. */
  former?: MetaFields;
  dryRun?: boolean;
}

export interface Saved {
  /** The data file, from the mocks folder. */
  label: string;
  /** `kept`: it exists, and may not be replaced. `same`: replacing it would change nothing but timings. */
  outcome: 'written' | 'kept' | 'same';
  /** How many steps of an earlier visit have gone. */
  removed?: number;
}

const checksums = new WeakMap<object, string>();

export function placementFor(
  folder: MockFolder,
  target: PlacementRequest,
  { isJson }: Recording,
  isVisit: boolean,
): Placement {
  const segments = [...target.segments];
  // The steps of `/a.json` must be one route, also where one of them is an error in XML.
  if ((isJson || isVisit) && segments.length > 0 && !target.trailingSlash)
    segments.push(withoutDataExtension(segments.pop() as string));
  return placeRoute(folder, { ...target, segments });
}

export function mayReplace({ overwrite }: SaveOptions, { recorded, status = 200 }: MetaFields = {}): boolean {
  return typeof overwrite === 'string'
    ? Boolean(recorded) && (overwrite === 'recordings' || status >= 400)
    : Boolean(overwrite);
}

/** Never waits, so concurrent saves cannot interleave. */
export function saveRecording(
  folder: MockFolder,
  target: PlacementRequest,
  recording: Recording,
  options: SaveOptions = {},
): Saved {
  const placement = placementFor(folder, target, recording, options.step !== undefined);
  const id = checksumOf(recording.meta.when);
  const siblings = siblingsOf(folder, placement, target, id).filter(({ scenario }) => scenario === options.scenario);
  const existing =
    siblings.find((variant) => idOf(folder, variant) === id) ?? replaceable(folder, siblings, recording, options);
  const isOwnWork = existing?.data && !isPlaceholder(folder, existing);
  const oldMeta = existing && readableMeta(folder, existing)?.fields;
  if (existing?.data && isOwnWork && !mayReplace(options, oldMeta))
    return { label: existing.data.label, outcome: 'kept' };

  const name = dataName(folder, placement, recording, options, id, existing, siblings);
  const meta = metaFor(recording, name, oldMeta ?? options.former, isOwnWork === true);
  const label = `${placement.label}/${name}`;
  if (existing?.data?.name === name && isSame(existing.data, oldMeta, recording.body, meta))
    return { label, outcome: 'same' };
  const metaName = `${recording.isJson ? name.replace(/\.json5?$/, '') : name}.meta.json`;
  if (options.dryRun) {
    // The next entry must find these names taken.
    for (const planned of [name, metaName]) folder.noteWritten(placement, planned);
    return { label, outcome: 'written' };
  }
  const keepsMeta = existing?.meta && stringifyJson(meta) === stringifyJson(oldMeta) && existing.data?.name === name;
  if (existing?.data && !isOwnWork) removeMockFile(folder, placement, existing.data.name);
  // The meta goes first: a recording's meta with no data is ignored, where data with no `when` would answer anything.
  if (!keepsMeta && stringifyJson(meta) !== '{}')
    writeMockFile(folder, placement, metaName, `${stringifyJson(meta, 2)}\n`, existing?.meta !== undefined);
  writeMockFile(folder, placement, name, recording.body, isOwnWork === true);
  if (existing?.data && existing.data.name !== name) removeMockFile(folder, placement, existing.data.name);
  if (existing?.meta && !keepsMeta && existing.meta.name !== metaName)
    removeMockFile(folder, placement, existing.meta.name);
  return { label, outcome: 'written' };
}

/** The files in this directory that answer the same URL. */
function siblingsOf(
  folder: MockFolder,
  placement: Placement,
  { segments, trailingSlash }: PlacementRequest,
  id: string,
): Variant[] {
  const directory = folder.root.at(placement.label);
  const slots = directory && tableNear(directory, placement.stem, id).slots;
  const last = trailingSlash ? 'index' : (segments.at(-1) ?? 'index');
  const routes = [...new Set([last, withoutDataExtension(last)])].flatMap((segment) => slots?.literal(segment) ?? []);
  return routes.flatMap(variantsOf);
}

function idOf(folder: MockFolder, variant: Variant): string | undefined {
  const when = readableMeta(folder, variant)?.fields.when;
  if (when && !checksums.has(when)) checksums.set(when, checksumOf(when));
  return when && checksums.get(when);
}

/** A placeholder gives way to any recording. A file with no `when` stands for the request with nothing to tell it apart. */
function replaceable(
  folder: MockFolder,
  siblings: Variant[],
  { meta: { when } }: Recording,
  { scenario, overwrite }: SaveOptions,
): Variant | undefined {
  if (isStep(when)) return undefined;
  const general = siblings.find((variant) => variant.suffix === (scenario ? `@${scenario}` : '') && variant.data);
  if (!general || (general.meta && (readableMeta(folder, general)?.fields.when || !readableMeta(folder, general))))
    return undefined;
  const isBare =
    Object.values(when.query ?? {}).every((value) => stringifyJson(value) === '{"$ignore":true}') &&
    (when.body ?? when.variables ?? when.literals) === undefined &&
    when.key === undefined &&
    // A captured visit goes beside a hand-written file, where its conditions rank it higher.
    (overwrite !== 'recordings' || readableMeta(folder, general)?.fields.recorded);
  return isBare || isPlaceholder(folder, general) ? general : undefined;
}

function dataName(
  folder: MockFolder,
  { stem, label }: Placement,
  { isJson, meta }: Recording,
  { scenario, step = 1 }: SaveOptions,
  id: string,
  existing: Variant | undefined,
  siblings: Variant[],
): string {
  const [base, extension] = isJson ? [stem, '.json'] : contentName(stem, meta.type);
  if (existing?.data && (isJson ? existing.data.role === 'json' : existing.data.name.endsWith(extension)))
    return existing.data.name;
  const listing = folder.root.at(label)?.near(stem, id);
  const own = [existing?.data, existing?.meta, existing?.logic];
  const mark = scenario ? `@${scenario}` : '';
  const stemOf = (suffix: string): string => base + suffix + (isJson ? '' : extension);
  const taken = new Set(
    listing?.files
      .filter((file) => !own.includes(file) && file.role !== 'logic')
      .map((file) => file.stem.toLowerCase()),
  );
  const isFree = (suffix: string): boolean => !taken.has(stemOf(suffix).toLowerCase());
  const hasPlain = siblings.some(
    (variant) => variant !== existing && variant.suffix === mark && (variant.data || variant.meta),
  );
  let suffix = step > 1 ? `${mark}~step${step}-${id}` : !hasPlain && isFree(mark) ? mark : `${mark}~${id}`;
  // Somebody has edited the `when` of the file that had this name.
  for (let count = 2; !isFree(suffix); count++) suffix = `${mark}~${id}-${count}`;
  return (
    apartFrom(
      base + suffix,
      listing?.children.map(({ name }) => (splitExtension(name)[1] === extension ? splitExtension(name)[0] : '')) ?? [],
    ) + extension
  );
}

function metaFor(
  { meta, isJson, body }: Recording,
  name: string,
  old: MetaFields | undefined,
  wasOwnWork: boolean,
): MetaFields {
  const implied =
    body.length === 0 ? undefined : isJson ? JSON_TYPE : contentTypeOf(unescapeName(splitExtension(name)[1]));
  const type = meta.type === implied ? undefined : (meta.type ?? '');
  // What a person wrote or added stays: a title, a delay, a `when` that they removed.
  if (wasOwnWork && !old?.recorded) return { ...old, status: meta.status };
  return { ...old, ...meta, type, ...(wasOwnWork && { when: old?.when }) };
}

function isSame(data: MockFile, old: MetaFields | undefined, body: Buffer, meta: MetaFields): boolean {
  const untimed = (fields: MetaFields = {}): string => {
    const recorded = typeof fields.recorded === 'object' ? fields.recorded.request : fields.recorded;
    return checksumOf({ body: { ...fields, recorded, latency: 0, interval: 0 } });
  };
  if (untimed(old) !== untimed(meta)) return false;
  const bytes = readBytes(data.path);
  // git may have changed the line ends.
  return bytes.equals(body) || (data.role === 'json' && bytes.toString().replaceAll('\r\n', '\n') === body.toString());
}
