// What `mihawk build` hands to the code that runs in the page.

import type { Options } from '../../config/schema';
import type { Limits } from '../../core/limits';
import type { ResourceOptions } from '../../core/resources/options';
import type { Endpoint, MetaFields } from '../../core/routes/folder';
import type { FileTypes } from '../../core/routes/route-table';
import type { Reply, Rule } from '../../core/rules/types';
import type { RouteInfo } from '../../folder/describe';

export interface BrowserOptions extends Pick<Options, 'scenario' | 'delay' | 'persistState'> {
  /** What becomes of a call that no mock answers. By default it goes to the network; `error` rejects it. */
  unmatched?: 'passthrough' | 'error' | Reply;
  /** The path that the app is served under. Mocks answer with and without it. By default, the page's folder. */
  base?: string;
  /** `silent` keeps the mocked calls out of the console. */
  logLevel?: 'silent' | 'info';
}

export interface Content {
  text?: string;
  base64?: string;
}

export interface PackedFile extends Content {
  /** For a large file, in place of its content. */
  load?(): Promise<{ default: Content }>;
  meta?: MetaFields;
  /** Runs a code file, the first time that it is needed. */
  code?(): unknown;
  /** For a file that state starts from. */
  stamp?: string;
  isPlaceholder?: true;
}

/** One that is data, or else the code file that has it, and its place in that file's list. */
export type PackedRule = { id: string; file: string } & ({ rule: Rule } | { at: number });

export interface Manifest {
  /** By label. */
  files: Record<string, PackedFile>;
  rules: PackedRule[];
  aliases: [glob: string, target: string][];
  middleware?: string;
  /** By scenario; '' is none, and serves for any that is not listed. */
  seeds: Record<string, { key?: string; label?: string; options?: ResourceOptions }[]>;
  endpoints: (Endpoint & { sdl?: string })[];
  routes: RouteInfo[];
  /** The Content-Type for each extension that the folder has. */
  types: Record<string, string>;
  config: FileTypes &
    BrowserOptions &
    Pick<Options, 'fallback' | 'name'> & { pauseTimeout: number; limits: Partial<Limits> };
}
