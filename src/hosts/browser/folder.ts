import { UserError } from '../../core/errors';
import { parseJson } from '../../core/json';
import { compileMeta } from '../../core/reply/from-reply';
import type { Body, FilePlaces } from '../../core/reply/outgoing';
import { type Alias, filling } from '../../core/routes/aliases';
import { Directory, type Entry } from '../../core/routes/directory';
import type { Folder, Loaded, Meta } from '../../core/routes/folder';
import type { MockFile, Variant } from '../../core/routes/route-table';
import { Causes } from '../../core/rules/causes';
import { contentTypeOf, EVENT_STREAM_TYPE, essenceOf, isTextType, JSON_TYPE } from '../../core/rules/media-types';
import { CompiledRule } from '../../core/rules/rule';
import { RuleSet } from '../../core/rules/rule-set';
import type { Logic, Rule } from '../../core/rules/types';
import type { Seed, SeedContent } from '../../core/scope/state';
import type { Manifest, PackedFile, PackedRule } from '../bundle/manifest';

const loaded = <Value>(value: Value): Loaded<Value> => ({ value, isUsable: true, error: undefined });
const directoryOf = (label: string): string => label.replace(/\/?[^/]*$/, '');

/** The mocks folder as a bundle holds it. A file's path is its label, and nothing ever changes. */
export class BundledFolder implements Folder {
  readonly root: Directory;
  readonly version = 0;
  readonly aliases: Loaded<Alias[]>;
  readonly rules: Folder['rules'];
  readonly endpoints: Manifest['endpoints'];
  /** What its metas wait for. */
  readonly causes: Causes;
  /** Control asks it to look for changes. */
  readonly watcher = { sync(): void {} };
  private readonly kept = new Map<string, unknown>();

  constructor(readonly manifest: Manifest) {
    const labels = Object.keys(manifest.files);
    const list = ({ path }: Directory): { entries: Entry[] } => {
      const prefix = path && `${path}/`;
      const names = labels
        .filter((label) => label.startsWith(prefix))
        .map((label) => label.slice(prefix.length).replace(/\/.*/s, '/'));
      return {
        entries: [...new Set(names)].map((name) => ({
          name: name.replace('/', ''),
          path: prefix + name.replace('/', ''),
          isFolder: name.endsWith('/'),
        })),
      };
    };
    this.root = new Directory('', { types: manifest.config, list, isUntouched: (file) => this.isUntouched(file) });
    this.aliases = loaded(
      manifest.aliases.map(([glob, target]) => ({ glob, target, targetFor: filling(glob, target) })),
    );
    this.rules = loaded({ set: new RuleSet(manifest.rules.map((rule) => this.compile(rule))), errors: [] });
    this.endpoints = manifest.endpoints;
    this.causes = new Causes(
      labels
        .map((label) => this.file(label).meta?.when?.after && this.meta({ label }).matcher)
        .map((each) => each || undefined),
    );
  }

  meta({ label }: Pick<MockFile, 'label'>): Meta {
    const { meta: fields = {} } = this.file(label);
    return this.once(`meta ${label}`, () => compileMeta(fields));
  }

  logic({ label }: MockFile): Logic {
    return this.exported(label) as Logic;
  }

  exported(label: string): unknown {
    // A module that has thrown would be taken for loaded the next time.
    const load = this.once(`code ${label}`, () => {
      try {
        const exports = this.file(label).code?.() as { __esModule?: boolean; default?: unknown };
        return () => (exports.__esModule || typeof exports.default === 'function' ? exports.default : exports);
      } catch (error) {
        return () => {
          throw new UserError(`${label}: ${(error as Error).message}`, 500);
        };
      }
    });
    return load();
  }

  body({ label, role, extension }: Pick<MockFile, 'label' | 'role' | 'extension'>, given: string | undefined): Body {
    const type = role === 'json' ? JSON_TYPE : contentTypeOf(extension || 'bin');
    const { text } = this.file(label);
    if (type === EVENT_STREAM_TYPE && essenceOf(given ?? type) === type && text !== undefined)
      return { type, events: { text } };
    if (role !== 'json' || text === undefined) return { type, file: label };
    return this.once(`body ${label}`, () => (text ? { type, bytes: text, usual: {} } : {}));
  }

  contents({ label, role, extension }: MockFile): unknown {
    const bytes = this.bytes(label);
    if (role === 'json') return parseJson(bytes.toString() || '{}');
    return isTextType(contentTypeOf(extension || 'bin')) ? bytes.toString() : bytes;
  }

  namedBody(name: string, { bases }: FilePlaces, type: string | undefined): Body {
    const labels = [...bases, ''].map((base) =>
      decodeURI(new URL(encodeURI(name), `file:///${encodeURI(base && `${base}/`)}`).pathname.slice(1)),
    );
    const label = labels.find((each) => Object.hasOwn(this.manifest.files, each));
    if (!label)
      throw new UserError(
        `The file "${name}" is not in this bundle. It has those of the mocks folder that a rule or logic names in "file".`,
        500,
      );
    return this.body(
      { label, role: /\.json5?$/i.test(label) && !type ? 'json' : 'content', extension: label.replace(/.*\./s, '') },
      type,
    );
  }

  isUntouched({ label }: MockFile): boolean {
    return this.file(label).isPlaceholder === true;
  }

  seeds(scenario = ''): Seed[] {
    const { seeds } = this.manifest;
    const name = Object.hasOwn(seeds, scenario) ? scenario : '';
    return this.once(`seeds ${name}`, () =>
      (seeds[name] ?? []).map((seed) => ({ ...seed, content: seed.label ? this.seedContent(seed.label) : undefined })),
    );
  }

  resourceSeed(_variant: Variant, data: MockFile, key: string): Seed {
    return { key, content: this.seedContent(data.label) };
  }

  recheck(): boolean {
    return false;
  }

  shown(label: string): string {
    return label;
  }

  /** Fetches a large file. Gives nothing where there is nothing to wait for. */
  load(label: string): Promise<void> | undefined {
    const file = this.file(label);
    return file.load?.().then(({ default: content }) => void Object.assign(file, content, { load: undefined }));
  }

  /** Of a file that is small, or has been loaded. */
  bytes(label: string): Buffer {
    const { text = '', base64 } = this.file(label);
    return base64 ? Buffer.from(base64, 'base64') : Buffer.from(text);
  }

  private file(label: string): PackedFile {
    return this.manifest.files[label] as PackedFile;
  }

  private seedContent(label: string): SeedContent {
    const { text, stamp = '' } = this.file(label);
    return this.once(`seed ${label}`, () => ({
      value: parseJson(text || '{}'),
      isBlank: !text,
      stamp,
      hasStamp: (other) => other === stamp,
    }));
  }

  private compile(packed: PackedRule): CompiledRule {
    const { id, file } = packed;
    const rule = 'rule' in packed ? packed.rule : ([this.exported(file)].flat()[packed.at] as Rule);
    return new CompiledRule(rule, { id, file, bases: [directoryOf(file)] });
  }

  private once<Value>(key: string, make: () => Value): Value {
    if (!this.kept.has(key)) this.kept.set(key, make());
    return this.kept.get(key) as Value;
  }
}
