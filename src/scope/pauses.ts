import type { Matcher } from '../rules/matcher';
import type { CompiledRule } from '../rules/rule';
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
  resume(how: Resumption): void;
}
