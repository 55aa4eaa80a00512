// biome-ignore-all lint/suspicious/noExplicitAny: a spec is the user's document, and is read defensively.

import { isUtf8 } from 'node:buffer';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf } from '../core/errors';
import { isJson, isPlainObject, nameInPointer, ownValue, parseJson } from '../core/json';
import { decodeLeniently } from '../core/rules/url-path';
import { displayPath, FileError } from '../files/errors';
import { parseLenientJsonFile } from '../files/json-file';
import { readBytes, readText } from '../files/text';
import { parseYamlFile } from '../files/yaml';

/** Any object of a spec. */
export type Node = Record<string, any>;

interface Source {
  root: unknown;
  /** By `$anchor` (with `#`) and by `$id`. */
  named: Map<string, Node>;
}

interface Reference {
  node: Node;
  base: URL;
  at: string;
}

export interface LoadOptions {
  remoteRefs?: boolean;
  /** Told of each local file before it is read. */
  onFile?(path: string): void;
}

const FETCH_TIMEOUT_MS = 10_000;
/** Under these, keys are names that the author chose. */
const NAME_MAPS = new Set([
  'properties',
  'patternProperties',
  'responses',
  'schemas',
  'definitions',
  '$defs',
  'parameters',
  'headers',
  'examples',
  'requestBodies',
]);
const DATA_KEYS = new Set(['example', 'value', 'default', 'enum', 'const']);

export function isSpec(document: unknown): boolean {
  return /^[23](\.|$)/.test(String(ownValue(document, 'openapi') ?? ownValue(document, 'swagger')));
}

/** A spec with its `$ref`s linked but not expanded, so that cycles cost nothing. */
export class SpecDocument {
  root: Node = {};
  readonly warnings: string[] = [];
  private readonly targets = new WeakMap<Node, unknown>();
  private readonly sources = new Map<string, Source | Error>();
  private readonly references: Reference[] = [];
  private readonly externals: Reference[] = [];
  private readonly madeReferences = new WeakMap<Node, Node>();

  private constructor(
    readonly file: string,
    private readonly options: LoadOptions,
  ) {}

  static async load(file: string, options: LoadOptions = {}): Promise<SpecDocument> {
    const document = new SpecDocument(file, options);
    const { root } = await document.open(pathToFileURL(file));
    if (!isSpec(root))
      throw new FileError(file, 'this is no OpenAPI spec: it needs "openapi": "3.x" or "swagger": "2.0".');
    document.root = root as Node;
    // The list grows as further files are opened.
    for (const reference of document.references) {
      const [address] = reference.node.$ref.split('#');
      if (address) await document.openOnce(address, reference.base);
      document.link(reference);
    }
    for (const external of document.externals) await document.readExternal(external);
    return document;
  }

  /** One step along a `$ref`. Undefined if it dangles. */
  targetOf(node: Node): any {
    return this.targets.get(node);
  }

  /** The object that a node stands for; an empty one if it dangles. */
  resolve(given: unknown): Node {
    let node = given;
    for (let steps = 0; isPlainObject(node) && typeof node.$ref === 'string' && steps < 50; steps++)
      node = this.targets.get(node);
    return isPlainObject(node) ? node : {};
  }

  /** A `$ref` that the spec does not spell out. */
  referenceTo(target: Node, name: string): Node {
    const reference = this.madeReferences.get(target) ?? { $ref: name };
    this.madeReferences.set(target, reference);
    this.targets.set(reference, target);
    return reference;
  }

  /** What an Example Object holds, or names as its `externalValue`. */
  valueOf(example: Node): unknown {
    return example.value === undefined ? this.targets.get(example) : example.value;
  }

  warn(message: string): void {
    this.warnings.push(`${displayPath(this.file)}: ${message}`);
  }

  private async openOnce(address: string, base: URL): Promise<void> {
    if (!URL.canParse(address, base.href) || (this.sources.get(base.href) as Source).named.has(address)) return;
    const url = new URL(address, base);
    if (this.sources.has(url.href)) return;
    try {
      await this.open(reachableFrom(base, url));
    } catch (error) {
      this.sources.set(url.href, new Error(messageOf(error)));
    }
  }

  private async readExternal({ node, base, at }: Reference): Promise<void> {
    try {
      const url = reachableFrom(base, new URL(node.externalValue, base));
      const path = url.protocol === 'file:' && !url.host ? fileURLToPath(url) : undefined;
      if (path) this.options.onFile?.(path);
      const bytes = path ? readBytes(path) : Buffer.from(await (await this.download(url)).arrayBuffer());
      const text = isUtf8(bytes) ? bytes.toString().replace(/^\uFEFF/, '') : undefined;
      const isYaml = text !== undefined && /\.ya?ml$/i.test(url.pathname);
      const value = text !== undefined && isJson(text) ? parseJson(text) : (text ?? bytes);
      this.targets.set(node, isYaml ? parseYamlFile(path ?? url.href, text) : value);
    } catch (error) {
      this.warn(`the externalValue "${node.externalValue}" at ${at} cannot be read (${messageOf(error)}).`);
    }
  }

  private async open(url: URL): Promise<Source> {
    const isLocal = url.protocol === 'file:' && !url.host;
    const name = url.protocol === 'file:' ? fileURLToPath(url) : url.href;
    if (isLocal) this.options.onFile?.(name);
    const text = isLocal || name === this.file ? readText(name) : await (await this.download(url)).text();
    const isInJson = /\.json5?$/i.test(name) || (!/\.ya?ml$/i.test(name) && /^\s*\{/.test(text));
    const source = {
      root: isInJson ? parseLenientJsonFile(name, text) : parseYamlFile(name, text),
      named: new Map<string, Node>(),
    };
    this.sources.set(url.href, source);
    this.collect(source.root, url, source, [], new Set());
    return source;
  }

  private async download(url: URL): Promise<Response> {
    if (!this.options.remoteRefs)
      throw new Error('remote references are not fetched unless openapi.remoteRefs is true');
    const response = await fetch(url, { signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
    if (!response.ok) throw new Error(`its server answered ${response.status}`);
    return response;
  }

  private collect(value: unknown, base: URL, source: Source, path: string[], seen: Set<unknown>): void {
    if (typeof value !== 'object' || value === null || seen.has(value)) return;
    seen.add(value);
    const node = value as Node;
    if (typeof node.$ref === 'string') this.references.push({ node, base, at: path.slice(0, 5).join(' › ') });
    if (typeof node.$anchor === 'string') source.named.set(`#${node.$anchor}`, node);
    if (typeof node.$id === 'string') source.named.set(node.$id, node);
    if (typeof node.externalValue === 'string') this.externals.push({ node, base, at: path.slice(0, 5).join(' › ') });
    // Within such a map, even `properties` is only a name.
    const holdsNames = path.reduce((isName, step) => !isName && NAME_MAPS.has(step), false);
    for (const key of Object.keys(node)) {
      if (!holdsNames && DATA_KEYS.has(key) && path.length > 0) continue;
      path.push(key);
      this.collect(node[key], base, source, path, seen);
      path.pop();
    }
  }

  private link({ node, base, at }: Reference): void {
    const [address = '', fragment = ''] = (node.$ref as string).split('#');
    const own = this.sources.get(base.href) as Source;
    const byId = own.named.get(address);
    const source =
      !address || byId
        ? own
        : URL.canParse(address, base.href)
          ? this.sources.get(new URL(address, base).href)
          : undefined;
    let target: unknown;
    if (source && !(source instanceof Error)) {
      const steps = decodeLeniently(fragment).split('/').slice(1).map(nameInPointer);
      target =
        source.named.get(`#${fragment}`) ??
        (fragment && steps.length === 0 ? undefined : steps.reduce(ownValue, byId ?? source.root));
    }
    if (target !== undefined) this.targets.set(node, target);
    else
      this.warn(
        `the $ref "${node.$ref}" at ${at} leads nowhere${source instanceof Error ? ` (${source.message})` : ''}.`,
      );
  }
}

function reachableFrom(base: URL, url: URL): URL {
  if (url.protocol === 'file:' && base.protocol !== 'file:')
    throw new Error('a remote document may not name a local file');
  return url;
}
