import type { Matcher } from '../rules/matcher';
import type { CompiledRule } from '../rules/rule';
import type { HeaderMap } from '../rules/types';
import type { JournalEntry } from './journal';

export interface Breakpoint {
  id: string;
  matcher: Matcher;
  /** For a breakpoint on a file route: its name, and its place in the folder. */
  route?: { name: string; key: string };
  /** In milliseconds. Without one, the config's applies. */
  timeout?: number;
}

/** With neither, the normal reply goes out. */
export interface Resumption {
  variant?: string;
  rule?: CompiledRule;
}

/** A request held at a breakpoint. */
export interface Pause {
  id: string;
  breakpoint: Breakpoint;
  entry: JournalEntry;
  /** The suffixes of its route's variants. */
  variants: string[];
  describeReplies(): Record<string, DescribedReply>;
  resume(how: Resumption): void;
}

/** A variant as its files have it. Its logic has not run. */
export interface DescribedReply {
  source: string;
  title?: string;
  status?: number;
  headers?: HeaderMap;
  /** The data, unless it is not JSON or is longer than the journal keeps. */
  json?: unknown;
  logic?: string;
  /** Why its files cannot be read. */
  error?: string;
}
