import type { Body, FilePlaces, Head } from '../reply/outgoing';
import type { ResourceOptions } from '../resources/options';
import type { Matcher } from '../rules/matcher';
import type { RuleSet } from '../rules/rule-set';
import type { headShape } from '../rules/schema';
import type { EventPace, FileWhen, Logic, Reply } from '../rules/types';
import type { Seed } from '../scope/state';
import type { Alias } from './aliases';
import type { Directory } from './directory';
import type { MockFile, Variant } from './route-table';

/** What a `.meta.json` file holds. */
export interface MetaFields extends Pick<Reply, keyof typeof headShape>, EventPace {
  title?: string;
  when?: FileWhen;
  /** Links in the reply that start with this are sent pointing at this server. */
  origin?: string;
  /** Marks a recording, which inherits no meta. */
  recorded?: boolean | { request?: object; timings?: object };
  resource?: boolean | ResourceOptions;
  /** `false` keeps the plain file's logic from running over this variant. */
  logic?: false;
}

export interface Meta {
  fields: MetaFields;
  head: Head;
  matcher?: Matcher;
}

export interface Endpoint {
  /** `/graphql` */
  path: string;
  /** The label of its folder. */
  directory: string;
  /** The config names it, so it is in use whether or not that folder exists. */
  isConfigured: boolean;
  /** Paths or globs. */
  schema?: string[];
  documents?: string[];
}

/** What every request needs. While its file is broken, the last version that loaded stays in use. */
export interface Loaded<Value> {
  /** Throws if no version has ever loaded. */
  readonly value: Value;
  readonly isUsable: boolean;
  readonly error: Error | undefined;
}

/** The mocks folder as the core sees it: a disk on Node. Reading a broken file throws an error that names it. */
export interface Folder {
  readonly root: Directory;
  /** Grows whenever anything in it changes. */
  readonly version: number;
  readonly aliases: Loaded<Alias[]>;
  /** Where GraphQL is served. */
  readonly endpoints?: Endpoint[];
  readonly rules: Loaded<{ set: RuleSet; errors: Error[] }>;
  meta(file: MockFile): Meta;
  logic(file: MockFile): Logic;
  /** A data file, ready to be sent. `type` is the one that its meta gives. */
  body(file: MockFile, type: string | undefined): Body;
  /** A fresh copy of it for logic: a value, text or bytes. */
  contents(file: MockFile): unknown;
  /** The body for a reply's `file`. */
  namedBody(file: string, places: FilePlaces, type: string | undefined): Body;
  isUntouched(file: MockFile): boolean;
  /** The same array for as long as no file changes. */
  seeds(scenario: string | undefined): Seed[];
  resourceSeed(variant: Variant, data: MockFile | undefined, key: string): Seed;
  /** Looks again for files that have come or gone. True if there were any. */
  recheck(): boolean;
  /** A label as the user should see it: `mocks/data/GET/users.json`. */
  shown(label: string): string;
}

/** For what is worked out from a folder, and holds until that changes. */
export function perVersion<Own extends Folder, Value>(compute: (folder: Own) => Value): (folder: Own) => Value {
  const known = new WeakMap<Own, { version: number; value: Value }>();
  return (folder) => {
    let entry = known.get(folder);
    if (entry?.version !== folder.version) {
      entry = { version: folder.version, value: compute(folder) };
      known.set(folder, entry);
    }
    return entry.value;
  };
}
