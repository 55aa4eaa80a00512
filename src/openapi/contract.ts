import { ownValue } from '../core/json';
import { essenceOf } from '../core/rules/media-types';
import type { Params } from '../core/rules/path-pattern';
import { escapeRegExp } from '../core/rules/path-syntax';
import { CompiledRule } from '../core/rules/rule';
import { RuleSet } from '../core/rules/rule-set';
import { canonicalPath, decodeLeniently } from '../core/rules/url-path';
import type { Sampler } from './data/sampler';
import { type LoadOptions, SpecDocument } from './document';
import type { Direction } from './json-schema';
import { type Media, type Operation, readOperations } from './operations';
import type { Validator } from './validator';

export interface Match {
  contract: Contract;
  operation: Operation;
  params: Params;
}

export interface Asked {
  query: object;
  headers: object;
}

interface Endpoint {
  operation: Operation;
  /** The base and the template. */
  path: string;
}

export const TEMPLATE_PARAM = /\{([^{}]+)\}/g;

/** One spec: its operations as rules, with validators and examples that are made on first use. */
export class Contract {
  readonly operations: Operation[];
  private readonly rules: RuleSet;
  private readonly endpoints = new Map<CompiledRule, Endpoint>();
  private readonly validators = new Map<Direction, Validator>();
  private loadedSampler: Sampler | undefined;

  private constructor(readonly document: SpecDocument) {
    this.operations = readOperations(document);
    const all = this.operations.flatMap((operation) =>
      operation.bases.map((base) => ({ operation, path: base + operation.template })),
    );
    const ranked = all
      .map((endpoint) => ({ endpoint, rank: rankOf(endpoint) }))
      .sort((a, b) => (a.rank < b.rank ? -1 : Number(a.rank > b.rank)));
    for (const { endpoint } of ranked) {
      const when = { method: endpoint.operation.method, path: rulePathOf(endpoint.path) };
      this.endpoints.set(new CompiledRule({ when, reply: {} }, { id: endpoint.operation.name, bases: [] }), endpoint);
    }
    this.rules = new RuleSet([...this.endpoints.keys()]);
  }

  static async load(file: string, options?: LoadOptions): Promise<Contract> {
    return new Contract(await SpecDocument.load(file, options));
  }

  /** `GET /v1/pets/{id}` for each operation and base. */
  get routes(): string[] {
    return [...this.endpoints.values()].map(({ operation, path }) => `${operation.method} ${path}`);
  }

  match(method: string, path: string, asked: Asked = { query: {}, headers: {} }): Match | undefined {
    const request = { method, path, host: '', query: {}, headers: {}, cookies: {} };
    const fitting = this.rules
      .candidates(path)
      .filter(({ matcher }) => matcher.matches(request))
      .map((rule) => this.endpoints.get(rule) as Endpoint);
    const [first] = fitting;
    if (!first) return undefined;
    // `/pets` and `/pets/` may both be in the spec.
    const bare = (text: string): string => text.replace(/\/$/, '');
    const rank = (endpoint: Endpoint): number =>
      marksRank(endpoint.operation, asked) * 2 + Number(endpoint.path.endsWith('/') === path.endsWith('/'));
    const [best = first] = fitting
      .filter((other) => bare(other.path) === bare(first.path))
      .sort((a, b) => rank(b) - rank(a));
    const values = patternOf(best.path).exec(canonicalPath(path))?.slice(1) ?? [];
    const names = [...best.path.matchAll(TEMPLATE_PARAM)].map((found) => found[1] as string);
    return {
      contract: this,
      operation: best.operation,
      params: Object.fromEntries(names.map((name, index) => [name, decodeLeniently(values[index] ?? '')])),
    };
  }

  validator(direction: Direction): Validator {
    const { Validator }: typeof import('./validator') = require('./validator');
    const validator = this.validators.get(direction) ?? new Validator(this.document, direction);
    this.validators.set(direction, validator);
    return validator;
  }

  get sampler(): Sampler {
    const { Sampler }: typeof import('./data/sampler') = require('./data/sampler');
    this.loadedSampler ??= new Sampler(this.document, this.validator('reply'));
    return this.loadedSampler;
  }

  /** Whether a reply may hold this value. */
  allows(schemas: unknown[], value: unknown): boolean {
    return this.validator('reply').accepts(schemas, value);
  }
}

/** The more of an operation's marks a request has the better, and one that it lacks is worse than none. */
function marksRank({ marks }: Operation, { query, headers }: Asked): number {
  const holds = ([name, value]: [string, string]): boolean => {
    const given = ownValue(query, name) ?? ownValue(headers, name.toLowerCase());
    return given !== undefined && (!value || value.includes('{') || [given].flat().includes(value));
  };
  return marks.every(holds) ? marks.length : -1;
}

/** The entry that describes a Content-Type: its own, its family's, or the one for all. */
export function mediaFor(content: Media[], contentType: string | undefined): Media | undefined {
  const essence = essenceOf(contentType);
  return [essence, essence.replace(/\/.*/, '/*'), '*/*']
    .map((wanted) => content.find(({ type }) => essenceOf(type) === wanted))
    .find(Boolean);
}

/** Literal before partly literal before param, segment by segment; then HEAD before the GET that would cover it. */
function rankOf({ path, operation }: Endpoint): string {
  const kinds = path
    .split('/')
    .filter(Boolean)
    .map((segment) => (/^\{[^{}]+\}$/.test(segment) ? 2 : segment.includes('{') ? 1 : 0));
  return `${kinds.join('')}${operation.method === 'HEAD' ? 'a' : 'b'}`;
}

/** A plain template where that can say it, since those are indexed. */
function rulePathOf(path: string): string | RegExp {
  if (!/^(\/([\w.~-]+|\{[^{}/]+\}))*\/?$/.test(path)) return patternOf(path);
  let count = 0;
  return path.replace(TEMPLATE_PARAM, () => `:p${count++}`);
}

function patternOf(path: string): RegExp {
  const fixed = canonicalPath(path.replace(/\/$/, '')).split(/\{[^{}]+\}/);
  return new RegExp(`^${fixed.map(escapeRegExp).join('([^/]+?)')}/?$`);
}
