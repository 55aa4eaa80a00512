import { posix } from 'node:path';
import { listMocks } from '../core/graphql/endpoint';
import { type ListedRoute, variantsOf } from '../core/routes/listing';
import { sourceOf, type Variant } from '../core/routes/route-table';
import { readableMeta } from '../core/routes/selection';
import type { CompiledRule } from '../core/rules/rule';
import { patternOf } from '../core/rules/values';
import type { MockFolder } from './folder';

interface VariantInfo {
  /** `@empty`, `~admins` or `@empty~admins`. */
  name: string;
  source: string;
  title?: string;
}

/** One line of `mihawk routes --json`. */
export interface RouteInfo {
  kind: 'rule' | 'file' | 'alias' | 'operation';
  method: string;
  host?: string;
  path: string;
  /** For a mock of one GraphQL operation. */
  operation?: string;
  /** As in `x-mihawk-source`. */
  source: string;
  logic?: string;
  meta?: string;
  title?: string;
  resource?: true;
  /** An operation of a spec that reads or changes a collection. */
  stateful?: true;
  variants?: VariantInfo[];
  /** A rule's further conditions, in words. */
  when?: string[];
  enabled?: false;
}

/** Rules in the order in which they are asked, then files by path, then aliases. */
export function describeRoutes(folder: MockFolder): RouteInfo[] {
  const keyOf = ({ host = '', path, method, operation = '' }: RouteInfo): string =>
    `${host}\0${path}\0${method}\0${operation}`;
  const files = [...listMocks(folder)].map((listed) => describeFileRoute(folder, listed));
  files.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const aliases = (folder.aliases.isUsable ? folder.aliases.value : [])
    .filter(({ target }) => target)
    .map(({ glob, target }): RouteInfo => {
      const [, method = 'ANY', path = glob] = /^([^\s/]+) (.*)$/.exec(glob) ?? [];
      return { kind: 'alias', method: method === '*' ? 'ANY' : method, path, source: posix.join('data', target) };
    });
  return [...folder.rules.value.set.all().map(describeRule), ...files, ...aliases];
}

function describeVariant(folder: MockFolder, variant: Variant): VariantInfo {
  return { name: variant.suffix, source: sourceOf(variant), title: readableMeta(folder, variant)?.fields.title };
}

function describeFileRoute(folder: MockFolder, { method, host, path, operation, route }: ListedRoute): RouteInfo {
  const { plain } = route;
  const variants = route.variants.filter(({ suffix }) => suffix);
  const fields = plain && readableMeta(folder, plain)?.fields;
  return {
    ...{ kind: 'file', method, host, path, operation, source: sourceOf(variantsOf(route)[0] as Variant) },
    logic: plain?.logic?.label,
    meta: plain?.meta?.label,
    title: fields?.title,
    resource: fields?.resource ? true : undefined,
    variants: variants.length > 0 ? variants.map((variant) => describeVariant(folder, variant)) : undefined,
  };
}

function describeRule({ matcher, rule, source }: CompiledRule): RouteInfo {
  const { method, host, path } = matcher.route();
  const when = matcher.reasons();
  return {
    kind: 'rule',
    method,
    host,
    path,
    operation:
      rule.when?.operation === undefined ? undefined : String(patternOf(rule.when.operation) ?? rule.when.operation),
    source,
    when: when.length > 0 ? when : undefined,
    enabled: rule.enabled === false ? false : undefined,
  };
}
