import { operationConditions } from '../graphql/conditions';
import { show } from '../json';
import { platform } from '../platform';
import { type Condition, showActual, weightOf, wording } from './condition';
import { contentTypeOf, essenceOf, preferredType, textIn } from './media-types';
import { hintFor } from './path-hints';
import { compilePath, type Params, type PathPattern } from './path-pattern';
import type { After, Fields, FileWhen, MockRequest, Part, RequestView, When } from './types';
import { canonicalPath } from './url-path';
import { describeExpected, differenceOf, fieldsDifference, operatorOf, patternOf } from './values';
import { keyOfWhen } from './when-key';

interface MatcherOptions {
  /** For answering, where a GET mock serves HEAD too. Counting requests keeps them apart. */
  headAsGet?: boolean;
  /** For a `When` from the network, whose patterns must not hang the server. */
  isGuarded?: boolean;
}

/** Headers that the transport adds, which no one means by "strict". */
const TRANSPORT_HEADER = /^(host|connection|keep-alive|content-length|transfer-encoding|(x|sec)-mihawk-.*)$/;

/** The request that an `after` waits for. */
export interface Cause {
  matcher: Matcher;
  key: string;
  times?: number;
}

/** The one matcher: a `When`, compiled. */
export class Matcher {
  readonly when: When;
  readonly methods: string[] | undefined;
  readonly path: PathPattern | undefined;
  /** The MIME type named by `accepts`. */
  readonly offers: string | undefined;
  readonly needsBody: boolean;
  readonly isForOperation: boolean;
  readonly weight: number;
  readonly cause: Cause | undefined;
  private readonly conditions: Condition[] = [];
  private readonly isGuarded: boolean;

  constructor(given: When = {}, { headAsGet = true, isGuarded = false }: MatcherOptions = {}) {
    const when = withUrlSplit(given);
    this.when = when;
    const methods = [when.method ?? '*'].flat().map((method) => method.toUpperCase());
    this.methods = methods.some((method) => ['*', 'ANY', 'ALL'].includes(method)) ? undefined : methods;
    this.isGuarded = isGuarded;
    this.path = when.path === undefined ? undefined : compilePath(when.path, isGuarded);
    this.offers = when.accepts === undefined ? undefined : essenceOf(contentTypeOf(when.accepts));
    this.addEnvelopeConditions(headAsGet);
    for (const part of ['query', 'headers', 'cookies'] as const) this.addFields(part);
    this.isForOperation =
      (when.operation ?? when.variables ?? when.literals ?? when.selects) !== undefined ||
      !!when.strict?.includes('variables');
    if (this.isForOperation) this.conditions.push(...operationConditions(when, isGuarded));
    this.addBodyConditions();
    this.cause = when.after === undefined ? undefined : this.addCause(when.after);

    this.needsBody = this.conditions.some((condition) => condition.needsBody);
    this.weight = this.conditions.reduce((sum, condition) => sum + condition.weight, 0);
  }

  /** Whether everything but the body fits, so that a body is read only for a rule that may answer. */
  matchesHead(request: RequestView): boolean {
    return this.conditions.every((condition) => condition.needsBody || !condition.check(request));
  }

  matchesBody(request: RequestView): boolean {
    return this.conditions.every((condition) => !condition.needsBody || !condition.check(request));
  }

  matches(request: RequestView): boolean {
    return this.matchesHead(request) && this.matchesBody(request);
  }

  params(request: RequestView): Params {
    return this.path?.match(canonicalPath(request.path)) ?? {};
  }

  /** Each condition that fails, in words. */
  failures(request: RequestView): string[] {
    return this.conditions.flatMap((condition) => {
      try {
        return condition.check(request)?.() ?? [];
      } catch {
        // A user's predicate may assume that the other conditions hold.
        return 'a function in it threw';
      }
    });
  }

  /** The conditions, in words. */
  reasons(): string[] {
    const { url, query, headers, cookies, body, variables, literals, accepts, scenario, test } = this.when;
    const parts = Object.entries({ url, query, headers, cookies, body, variables, literals, accepts, scenario, test });
    const reasons = parts.filter(([, value]) => value !== undefined).map(([part, value]) => `${part} ${show(value)}`);
    const { turn } = this.when as FileWhen;
    return [
      ...reasons,
      ...(this.cause ? [`after ${describeCause(this.cause)}`] : []),
      ...(turn ? [`turn ${turn}`] : []),
    ];
  }

  route(): { method: string; host: string | undefined; path: string } {
    const { path = '/**', host } = this.when;
    const shown = typeof path === 'string' ? path : String(patternOf(path) ?? (path as { $literal: string }).$literal);
    return { method: this.methods?.join(',') ?? 'ANY', host, path: shown };
  }

  /** `GET /users/:id`, as far as the conditions say. */
  describe(): string {
    const { method, host = '', path } = this.route();
    const { operation } = this.when;
    if (operation === undefined) return `${method} ${host}${path}`;
    return `${this.path ? `${method} ${host}${path}, ` : ''}operation ${patternOf(operation) ?? operation}`;
  }

  private demand(
    name: string,
    expected: string,
    read: (request: RequestView) => unknown,
    holds: Holds,
    hint?: (request: RequestView) => string,
  ): void {
    this.conditions.push({
      weight: 1,
      check: (request) =>
        holds(request)
          ? undefined
          : () => `${name} should be ${expected}, but is ${showActual(read(request))}${hint?.(request) ?? ''}`,
    });
  }

  private addEnvelopeConditions(headAsGet: boolean): void {
    const { methods, path, offers, when } = this;
    if (methods) {
      const allowed = headAsGet && methods.includes('GET') ? [...methods, 'HEAD'] : methods;
      const methodOf = (request: RequestView): string => request.method;
      this.demand('method', methods.join(' or '), methodOf, (request) => allowed.includes(request.method));
    }
    if (path) {
      const pathOf = (request: RequestView): string => canonicalPath(request.path);
      this.demand(
        'path',
        describeExpected(when.path),
        pathOf,
        (request) => !!path.match(pathOf(request)),
        (request) => hintFor(when.path, request),
      );
    }
    if (when.url !== undefined) {
      const expected = typeof when.url === 'string' ? new URL(when.url).href : when.url;
      const urlOf = ({ protocol, host, url }: RequestView): string => `${protocol}://${host}${url}`;
      const how = { strict: true, textual: false, isGuarded: this.isGuarded };
      this.demand('url', describeExpected(expected), urlOf, (request) => !differenceOf(expected, urlOf(request), how));
    }
    if (when.host !== undefined) {
      const host = when.host.toLowerCase();
      const hostOf = (request: RequestView): string => request.host.toLowerCase();
      this.demand('host', show(host), hostOf, (request) => hostMatches(host, hostOf(request)));
    }
    if (when.scenario !== undefined) {
      const scenarioOf = (request: RequestView): unknown => request.scenario ?? undefined;
      this.demand('scenario', show(when.scenario), scenarioOf, (request) => request.scenario === when.scenario);
    }
    if (when.key !== undefined) {
      const keyOf = (request: RequestView): unknown => request.key;
      this.demand('the recording key', show(when.key), keyOf, (request) => request.key === when.key);
    }
    if (offers) {
      const acceptOf = (request: RequestView): unknown => request.headers.accept;
      this.demand('Accept', `open to ${offers}`, acceptOf, (request) => !!preferredType(acceptOf(request), [offers]));
    }
  }

  private addCause(after: string | After): Cause {
    const { times, ...when }: After = typeof after === 'string' ? whenOfRoute(after) : after;
    const cause = {
      matcher: new Matcher(when, { headAsGet: false, isGuarded: this.isGuarded }),
      key: keyOfWhen(when),
      times,
    };
    const check: Condition['check'] = ({ past }) =>
      past?.momentOf(cause) === undefined ? () => `it waits for ${describeCause(cause)}` : undefined;
    this.conditions.push({ weight: 1, check });
    return cause;
  }

  private addFields(part: Exclude<Part, 'body' | 'variables'>): void {
    const strict = this.when.strict?.includes(part) ?? false;
    if (!this.when[part] && !strict) return;
    const entries = Object.entries(this.when[part] ?? {});
    const expected = Object.fromEntries(
      entries.map(([key, value]) => [part === 'headers' ? key.toLowerCase() : key, value]),
    );
    const how = { strict, textual: true, isGuarded: this.isGuarded };
    const actualOf = (request: RequestView): object => {
      if (!strict || part === 'query') return request[part];
      const isCounted = (key: string): boolean =>
        Object.hasOwn(expected, key) || (part === 'headers' ? !TRANSPORT_HEADER.test(key) : key !== 'mihawk-scope');
      return Object.fromEntries(Object.entries(request[part]).filter(([key]) => isCounted(key)));
    };
    this.conditions.push({
      weight: Math.max(1, entries.length),
      check: (request) => wording(part, fieldsDifference(expected, actualOf(request), how)),
    });
  }

  private addBodyConditions(): void {
    const { body, files, test } = this.when;
    const { isGuarded } = this;
    const strict = this.when.strict?.includes('body') ?? false;
    if (body !== undefined || strict) {
      this.conditions.push({
        weight: weightOf(body),
        needsBody: true,
        check: (request) => {
          const textual = /form-/.test(String(request.headers['content-type']));
          return wording('body', differenceOf(body, bodyFor(body, request), { strict, textual, isGuarded }));
        },
      });
    }
    if (files) {
      // Being strict is about which fields there are. An upload has more properties than anyone names.
      const how = { strict: false, textual: false, isGuarded };
      const check: Condition['check'] = ({ files: given = {} }) => {
        const others = strict ? Object.keys(given).map((field) => [field, undefined]) : [];
        return wording('files', fieldsDifference({ ...Object.fromEntries(others), ...files }, given, how));
      };
      this.conditions.push({ weight: 1, needsBody: true, check });
    }
    if (test) {
      const check: Condition['check'] = (request) => {
        const verdict: unknown = test(request as unknown as MockRequest);
        if ((verdict as Promise<unknown>)?.then)
          throw new TypeError('"test" must return true or false, not a promise.');
        return verdict ? undefined : () => 'its test function returned false';
      };
      this.conditions.push({ weight: 1, needsBody: true, check });
    }
  }
}

type Holds = (request: RequestView) => boolean;

/** `POST /login`, or a path alone. */
export function whenOfRoute(route: string): { method?: string; path: string } {
  const [, method, path = ''] = /^(?:([A-Za-z]+)\s+)?(.*)$/s.exec(route.trim()) as string[];
  return { method, path };
}

function describeCause({ matcher, times = 1 }: Cause): string {
  const reasons = matcher.reasons().join(', ');
  return `${matcher.describe()}${reasons && ` with ${reasons}`}${times > 1 ? `, ${times} times` : ''}`;
}

/** A string or a pattern is held against the body's text, anything else against its parsed value. */
export function bodyFor(expected: unknown, request: RequestView): unknown {
  const { body } = request;
  if (!hasBody(request)) return typeof expected === 'function' ? body : expected === '' ? '' : undefined;
  if (operatorOf(expected) === '$sha256') return platform.checksum(request.rawBody ?? '', 64);
  const wantsText = typeof expected === 'string' || patternOf(expected) !== undefined;
  return wantsText && typeof body !== 'string' ? textIn(request.rawBody ?? '') : body;
}

export function hasBody(request: Pick<RequestView, 'rawBody' | 'bodySize'>): boolean {
  return !!(request.bodySize ?? request.rawBody?.length);
}

/** A host with no port stands for every port, and `*.` for every subdomain. */
export function hostMatches(expected: string, actual: string): boolean {
  const compared = /:\d+$/.test(expected) ? actual : actual.replace(/:\d+$/, '');
  return expected.startsWith('*') ? compared.endsWith(expected.slice(1)) : compared === expected;
}

/** Moves the host and query of a path such as `https://api.test/users?page=2` to their own conditions. */
function withUrlSplit(when: When): When {
  // No path could match a pattern that begins with the scheme.
  if (/^\^https?\b/.test(patternOf(when.path)?.source ?? ''))
    return { ...when, path: undefined, url: when.path as RegExp };
  if (typeof when.path !== 'string') return when;
  const [, host, path, query] = /^(?:https?:\/\/([^/?]+))?(.*?)(?:(?<!\()\?([^/?]*=.*))?$/s.exec(when.path) as string[];
  if (host === undefined && query === undefined) return when;
  return {
    ...when,
    path: path || '/',
    host: when.host ?? host?.replace(/:(80|443)$/, ''),
    query: query === undefined ? when.query : { ...fieldsIn(query), ...when.query },
  };
}

function fieldsIn(query: string): Fields {
  const all = new URLSearchParams(query);
  return Object.fromEntries(
    [...all].map(([key, value]) => [key, all.getAll(key).length > 1 ? all.getAll(key) : value]),
  );
}
