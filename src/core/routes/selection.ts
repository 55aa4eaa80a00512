import { stringifyJson } from '../json';
import { type Head, mergeHeads, NO_HEAD } from '../reply/outgoing';
import type { ResourceOptions } from '../resources/options';
import type { Matcher } from '../rules/matcher';
import { contentTypeOf, essenceOf, preferredType } from '../rules/media-types';
import { momentOf, withoutStep } from '../rules/steps';
import type { RequestView } from '../rules/types';
import type { Folder, Meta } from './folder';
import type { MockFile, Route, Variant } from './route-table';

/** A variant, completed with what it takes from the plain files. */
export interface FileMock {
  data?: MockFile;
  logic?: MockFile;
  head: Head;
  /** Set for a resource. */
  resource?: ResourceOptions;
}

export function matcherOf(folder: Folder, { meta }: Variant): Matcher | undefined {
  return meta && folder.meta(meta).matcher;
}

/** The variants that may answer, as far as can be told without the body. */
export function variantsInPlay(folder: Folder, variants: Variant[], request: RequestView): Variant[] {
  return variants.filter((variant) => {
    if (variant.scenario !== undefined && variant.scenario !== request.scenario) return false;
    // A recording whose data was never written, or has been deleted.
    if (!variant.data && !variant.logic && variant.meta && folder.meta(variant.meta).fields.recorded) return false;
    const matcher = matcherOf(folder, variant);
    return matcher ? matcher.matchesHead(request) : variant.case === undefined;
  });
}

/** The active scenario's, then the one with most conditions, then the one whose `after` came last, then by name. */
export function bestVariant(folder: Folder, inPlay: Variant[], request: RequestView): Variant | undefined {
  const holding = inPlay.filter((variant) => matcherOf(folder, variant)?.matchesBody(request) ?? true);
  if (holding.length < 2) return holding[0];
  const ofScenario = holding.filter((variant) => variant.scenario ?? matcherOf(folder, variant)?.when.scenario);
  const weightOf = (variant: Variant): number => matcherOf(folder, variant)?.weight ?? 0;
  const rivals = ofScenario.length > 0 ? ofScenario : holding;
  // Of two recordings, the one that spells out more is the request's own.
  const gapsOf = (variant: Variant): number => {
    const { recorded, when } = readableMeta(folder, variant)?.fields ?? {};
    return recorded ? stringifyJson(withoutStep(when)).split('"$exists":true').length - 1 : 0;
  };
  const since = (variant: Variant): number => momentOf(matcherOf(folder, variant), request.past) ?? 0;
  const ranked = rivals.toSorted((a, b) => weightOf(b) - weightOf(a) || gapsOf(a) - gapsOf(b) || since(b) - since(a));
  if (!matcherOf(folder, ranked[0] as Variant)?.offers) return ranked[0];
  // The client's preference decides between types, and `*/*` gets the file that asks for none.
  const asksType = (variant: Variant): number => Number(matcherOf(folder, variant)?.offers !== undefined);
  const offered = ranked.toSorted((a, b) => asksType(a) - asksType(b)).map((variant) => typeOf(folder, variant));
  const preferred = preferredType(request.headers.accept, offered);
  return ranked.find((variant) => typeOf(folder, variant) === preferred) ?? ranked[0];
}

function typeOf(folder: Folder, variant: Variant): string {
  const { data, meta } = variant;
  const ownType =
    (meta && folder.meta(meta).head.type) ?? contentTypeOf(data?.role === 'content' ? data.extension : 'json');
  return matcherOf(folder, variant)?.offers ?? essenceOf(ownType);
}

export function completeVariant(folder: Folder, { plain }: Route, variant: Variant): FileMock {
  const own = variant.meta && folder.meta(variant.meta);
  const head = own?.head ?? NO_HEAD;
  const fails = (head.status ?? 200) >= 400 || head.fault !== undefined;
  if (!plain || variant === plain || variant.suffix === '') {
    return { data: variant.data, logic: variant.logic, head, resource: fails ? undefined : resourceIn(own) };
  }
  const base = own?.fields.recorded ? undefined : plain.meta && folder.meta(plain.meta);
  // Logic and a type that were written for one kind of data do not suit another.
  const isSameKind = !variant.data || kindOf(variant.data) === kindOf(plain.data);
  const inherited: Head =
    base?.head.validators && variant.data ? { ...base.head, validators: 'borrowed' } : (base?.head ?? NO_HEAD);
  // A scenario's data seeds the resource, but a case's data is a reply of its own.
  const inheritsResource =
    !fails && isSameKind && !(variant.case && variant.data) && own?.fields.resource === undefined;
  return {
    data: variant.data ?? plain.data,
    logic: variant.logic ?? (fails || !isSameKind || own?.fields.logic === false ? undefined : plain.logic),
    head: mergeHeads(isSameKind ? inherited : { ...inherited, type: undefined }, head),
    resource: resourceIn(inheritsResource ? base : own),
  };
}

export function resourceIn(meta: Meta | undefined): ResourceOptions | undefined {
  const resource = meta?.fields.resource;
  return resource === true ? {} : resource || undefined;
}

/** For surveys of the whole folder, which one broken meta must not stop. */
export function readableMeta(folder: Folder, { meta }: Variant): Meta | undefined {
  try {
    return meta && folder.meta(meta);
  } catch {
    return undefined;
  }
}

function kindOf(data: MockFile | undefined): string {
  return data?.role === 'content' ? data.extension : 'json';
}

/** Whether these files were created automatically, and nobody has edited them. */
export function isPlaceholder(folder: Folder, { data, logic, meta, suffix }: Variant): boolean {
  return !!data && !meta && !suffix && folder.isUntouched(data) && (!logic || folder.isUntouched(logic));
}
