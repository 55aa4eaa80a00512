// Reads a folder into a manifest. Nothing of this machine goes into it: files are known by their labels alone.

import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, extname, join, relative, resolve, sep } from 'node:path';
import { isFile } from '../../code/resolve';
import type { Config } from '../../config/config';
import { sendable } from '../../control/transfer';
import { isInUse, listMocks, ownerOf } from '../../core/graphql/endpoint';
import { stringifyJson } from '../../core/json';
import { DEFAULT_LIMITS, type Limits } from '../../core/limits';
import type { Endpoint } from '../../core/routes/folder';
import { variantsOf } from '../../core/routes/listing';
import { candidatesIn } from '../../core/routes/lookup';
import { parseFileName } from '../../core/routes/names';
import type { MockFile, Variant } from '../../core/routes/route-table';
import { knownScenarios } from '../../core/routes/scenarios';
import { readableMeta } from '../../core/routes/selection';
import { parseTarget } from '../../core/routes/target';
import { BINARY_TYPE, contentTypeOf } from '../../core/rules/media-types';
import type { Reply, Rule } from '../../core/rules/types';
import { decodeLeniently } from '../../core/rules/url-path';
import { FileError, isInside } from '../../files/errors';
import { positionAt, readBytes, readText } from '../../files/text';
import { describeRoutes } from '../../folder/describe';
import type { MockFolder } from '../../folder/folder';
import { seedContentOf } from '../../folder/seed-content';
import { loadGraphql } from '../../graphql/load';
import { checksum } from '../../node/checksum';
import { jsonFileBody } from '../../reply/file-body';
import { locateFile } from '../../reply/file-places';
import type { Content, Manifest, PackedFile, PackedRule } from './manifest';

export interface Packed {
  manifest: Manifest;
  /** The paths of the code files, by label. */
  code: Map<string, string>;
  /** The contents that load on demand, by label. */
  large: Map<string, Content>;
  /** What cannot work in a browser, and so is left out. */
  warnings: FileError[];
}

const LARGE_BYTES = 32 * 1024;
/** Logic and rules may name these as a reply's `type`. */
const USUAL_TYPES = ['html', 'txt', 'text', 'json', 'xml', 'csv', 'bin', 'svg', 'png', 'pdf'];
/** A name, or the fixed start of one that is computed. */
const NAMED_FILE = /\bfile["']?\s*:\s*["'`]([^"'`$\n]*)(\$\{|["'`]\s*\+)?/g;
const MAYBE_TYPE = /["'`.](\w{2,5})["'`]/g;

export function packFolder(folder: MockFolder, config: Config): Packed {
  const packed = new Packer(folder, config);
  return packed.pack();
}

class Packer {
  private readonly files: Manifest['files'] = {};
  private readonly code = new Map<string, string>();
  private readonly large = new Map<string, Content>();
  private readonly warnings: FileError[] = [];
  private readonly extensions = new Set(USUAL_TYPES);

  constructor(
    private readonly folder: MockFolder,
    private readonly config: Config,
  ) {}

  pack(): Packed {
    const { folder, config, files, code, large, warnings } = this;
    const seeds = this.seeds();
    const { delay, scenario, persistState, name, pauseTimeout, mockDataFileType, mockLogicFileType } = config;
    for (const variant of this.servedVariants()) this.addVariant(variant);
    const limits = Object.entries(config.limits).filter(
      ([key, value]) => DEFAULT_LIMITS[key as keyof Limits] !== value,
    );
    const manifest: Manifest = {
      files,
      seeds,
      rules: this.rules(),
      aliases: folder.aliases.value.map(({ glob, target }) => [glob, target]),
      middleware: this.middleware(),
      endpoints: folder.endpoints.map((endpoint) => this.endpoint(endpoint)),
      routes: describeRoutes(folder).map((route) =>
        route.kind === 'rule' ? { ...route, source: withoutFolders(route.source) } : route,
      ),
      config: {
        ...{ delay, scenario, persistState, name, pauseTimeout, mockDataFileType, mockLogicFileType },
        fallback: config.fallback && this.reply(config.fallback, folder.root.path),
        limits: Object.fromEntries(limits),
      },
      types: Object.fromEntries([...this.extensions].map((extension) => [extension, contentTypeOf(extension)])),
    };
    return { manifest, code, large, warnings };
  }

  /** Under a method's folder, of an operation, or where an alias leads. */
  private servedVariants(): Set<Variant> {
    const { folder } = this;
    const aliased = folder.aliases.value.flatMap(({ target }) => {
      const { method, segments } = parseTarget(target || 'GET');
      const fixed = segments.findIndex((segment) => segment.includes('['));
      const below = method || fixed < 1 ? undefined : folder.root.at(segments.slice(0, fixed).join('/'));
      if (below) return [...below.descendants()].flatMap(({ table }) => table.routes);
      return method ? [] : candidatesIn(folder.root, parseTarget(target)).map(({ route }) => route);
    });
    return new Set([...[...listMocks(folder)].map(({ route }) => route), ...aliased].flatMap(variantsOf));
  }

  private addVariant(variant: Variant): void {
    const { folder, files } = this;
    const { data, logic, meta } = variant;
    if (meta) {
      const { recorded, ...fields } = folder.meta(meta).fields;
      // The request of a recording holds the headers that the proxy added.
      files[meta.label] = { meta: { ...fields, recorded: recorded ? true : undefined } };
      this.noteType(fields.type ?? fields.when?.accepts);
    }
    if (logic) this.addCode(logic.label, logic.path);
    if (!data) return;
    // Logic and resources read their data without waiting, and a socket's script is needed at once.
    const isNeeded = readableMeta(folder, variant)?.fields.resource || /\/WS\//i.test(data.label) || files[data.label];
    if (isNeeded && data.role === 'json') this.addSeed(data);
    else this.addContent(data.label, data.path);
    if (folder.isUntouched(data)) Object.assign(files[data.label] as PackedFile, { isPlaceholder: true });
    if (logic && folder.isUntouched(logic)) Object.assign(files[logic.label] as PackedFile, { isPlaceholder: true });
  }

  private addSeed(file: MockFile): void {
    const data = this.folder.data(file);
    this.files[file.label] = { text: data.body.bytes.toString(), stamp: seedContentOf(data).stamp };
  }

  private addContent(label: string, path: string): void {
    const bytes = /\.json5?$/i.test(path) ? jsonFileBody(path).bytes : readBytes(path);
    const content =
      isUtf8(bytes) && !bytes.includes(0) ? { text: bytes.toString() } : { base64: bytes.toString('base64') };
    this.files[label] = bytes.length > LARGE_BYTES ? {} : content;
    if (bytes.length > LARGE_BYTES) this.large.set(label, content);
    this.noteType(extname(decodeLeniently(path)).slice(1));
  }

  private addCode(label: string, path: string): void {
    // A rules file comes here once for each of its rules.
    if (this.code.has(label)) return;
    this.files[label] = {};
    this.code.set(label, path);
    const { root } = this.folder;
    const text = readText(path);
    for (const [, word = ''] of text.matchAll(MAYBE_TYPE)) if (contentTypeOf(word) !== BINARY_TYPE) this.noteType(word);
    for (const { 1: name = '', 2: isComputed, index } of text.matchAll(NAMED_FILE)) {
      const found = [dirname(path), root.path].flatMap((base) =>
        isComputed ? filesStartingWith(base, name) : [resolve(base, name)].filter(isFile),
      );
      const inside = found.filter((file) => isInside(root.path, file));
      for (const file of inside) this.addNamed(file);
      if (inside.length === 0 && (isComputed || found.length > 0))
        this.warnings.push(
          new FileError(
            path,
            'a browser has only the files inside the mocks folder whose name, or the folder at its start, is written out here.',
            positionAt(text, index),
          ),
        );
    }
  }

  /** Gives its label. */
  private addNamed(path: string): string {
    const label = this.labelOf(path);
    if (!this.files[label]) this.addContent(label, path);
    return label;
  }

  private labelOf(path: string): string {
    const { root } = this.folder;
    const way = relative(root.path, path).split(sep).join('/');
    return isInside(root.path, path) ? way : `.outside/${checksum(way, 8)}/${way.split('/').at(-1)}`;
  }

  private noteType(extension: string | undefined): void {
    if (extension && !extension.includes('/')) this.extensions.add(extension.replace(/^\./, '').toLowerCase());
  }

  private seeds(): Manifest['seeds'] {
    const { folder } = this;
    const lists = ['', ...knownScenarios(folder)].map((scenario) => {
      const seeds = folder.seeds(scenario || undefined).map(({ key, label, options }) => ({ key, label, options }));
      for (const { label } of seeds) {
        const [, place = '', name] = /^(?:(.*)\/)?([^/]+)$/.exec(label ?? '') ?? [];
        const file = (place ? folder.root.at(place) : folder.root)?.listing.files.find((each) => each.name === name);
        if (file) this.addSeed(file);
      }
      return [scenario, seeds] as const;
    });
    return Object.fromEntries(
      lists.filter(([scenario, seeds]) => !scenario || stringifyJson(seeds) !== stringifyJson(lists[0]?.[1])),
    );
  }

  private rules(): PackedRule[] {
    return this.folder.rules.value.set.all().flatMap(({ rule, origin }): PackedRule[] => {
      const path = origin.file as string;
      const [file, id] = [this.labelOf(path), withoutFolders(origin.id)];
      const proxied = [rule.reply].flat().some((reply) => typeof reply !== 'function' && reply.proxy !== undefined);
      const at = proxied ? positionAt(readText(path), readText(path).indexOf('proxy')) : {};
      if (parseFileName(path).role === 'logic') {
        // Its text goes in whole, and may hold the proxy's credentials.
        if (proxied)
          throw new FileError(
            path,
            'a browser has no proxy. Move this rule to a JSON rules file, which is packed rule by rule.',
            at,
          );
        this.addCode(file, path);
        return [{ id, file, at: Number(/\d+$/.exec(origin.id)) - 1 }];
      }
      if (proxied || typeof rule.reply === 'function') {
        this.warnings.push(
          new FileError(
            path,
            `${id} is left out: ${proxied ? 'a browser has no proxy' : 'it runs a script afresh for each request'}.`,
            at,
          ),
        );
        return [];
      }
      const replies = [rule.reply].flat().map((reply) => this.reply(reply, dirname(path)));
      this.noteType(rule.when?.accepts);
      return [
        { id, file, rule: sendable({ ...rule, reply: Array.isArray(rule.reply) ? replies : replies[0] }) as Rule },
      ];
    });
  }

  private reply({ proxy: _, ...reply }: Reply, base: string): Reply {
    this.noteType(reply.type);
    if (reply.file === undefined) return reply;
    return { ...reply, file: `/${this.addNamed(locateFile(reply.file, { bases: [base, this.folder.root.path] }))}` };
  }

  private middleware(): string | undefined {
    const { file, functions = [] } = this.folder.middleware.value ?? {};
    if (!file) return undefined;
    if (functions.some(({ isExpress }) => isExpress)) {
      const text = readText(file.path);
      throw new FileError(
        file.path,
        'Express middleware cannot run in a browser. Write it as Koa middleware, (ctx, next).',
        positionAt(text, text.indexOf('isExpress')),
      );
    }
    this.addCode(file.label, file.path);
    return file.label;
  }

  private endpoint(endpoint: Endpoint): Manifest['endpoints'][number] {
    const { path, directory } = endpoint;
    const isConfigured = isInUse(this.folder, endpoint) && !ownerOf(this.folder, endpoint);
    const { schema, error } = isConfigured ? loadGraphql().schemaOf(this.folder, endpoint) : {};
    if (error) throw error;
    return { path, directory, isConfigured, sdl: schema && loadGraphql().printSchema(schema) };
  }
}

/** Only where `start` names a folder, so that nothing is packed by chance. */
function filesStartingWith(base: string, start: string): string[] {
  const directory = resolve(base, start.replace(/[^/]*$/, ''));
  if (!/\w\//.test(start) || !existsSync(directory)) return [];
  return (readdirSync(directory, { recursive: true }) as string[])
    .filter(
      (name) => name.startsWith(start.replace(/.*\//, '')) && !name.split(sep).some((part) => part.startsWith('.')),
    )
    .map((name) => join(directory, name))
    .filter(isFile);
}

/** A rules file outside the project is named by its whole path. */
function withoutFolders(name: string): string {
  return name.replace(/^(rule:)?(?:[A-Za-z]:)?\/.*\/(?=[^/]*#\d+$)/, '$1');
}
