import { Causes } from './causes';
import type { CompiledRule } from './rule';
import { canonicalPath } from './url-path';
import { WordIndex } from './word-index';

interface Entry {
  /** The place in the index that holds it. */
  node?: Node;
  rule: CompiledRule;
  order: number;
}

interface Node {
  entries: Set<Entry>;
  /** Those that have words to be told by. */
  globs?: WordIndex<Entry>;
  parent?: [Node, segment: string | null];
  /** `null` is a param, which any segment fits. */
  children: Map<string | null, Node>;
}

export interface RuleWatcher {
  added(rule: CompiledRule): void;
  dropped(rule: CompiledRule): void;
}

const NONE: CompiledRule[] = [];
const newNode = (parent?: Node['parent']): Node => ({ entries: new Set(), children: new Map(), parent });

/** Rules in the order in which they are asked, indexed by path so that those for other paths cost nothing. */
export class RuleSet {
  private readonly root = newNode();
  private readonly entries = new Map<CompiledRule, Entry>();
  /** Several may share an id. */
  private readonly byId = new Map<string, CompiledRule[]>();
  watcher: RuleWatcher | undefined;
  private firstOrder = 0;
  private awaited: Causes | undefined;

  constructor(rules: CompiledRule[] = []) {
    this.prepend(rules);
  }

  get size(): number {
    return this.entries.size;
  }

  /** What its rules wait for. */
  get causes(): Causes {
    this.awaited ??= new Causes([...this.entries.keys()].map(({ matcher }) => matcher));
    return this.awaited;
  }

  /** These go before all earlier rules of their priority, and keep their order among themselves. */
  prepend(rules: CompiledRule[]): void {
    this.firstOrder -= rules.length;
    for (const [index, rule] of rules.entries()) this.insert({ rule, order: this.firstOrder + index });
  }

  /** Returns how many went. */
  remove(isRemoved: (rule: CompiledRule) => boolean): number {
    const gone = [...this.entries.keys()].filter(isRemoved);
    for (const rule of gone) this.drop(rule);
    return gone.length;
  }

  drop(rule: CompiledRule): void {
    const entry = this.entries.get(rule) as Entry;
    let node = entry.node as Node;
    this.entries.delete(rule);
    node.entries.delete(entry);
    node.globs?.delete(entry);
    const others = this.withId(rule.origin.id).filter((other) => other !== rule);
    if (others.length > 0) this.byId.set(rule.origin.id, others);
    else this.byId.delete(rule.origin.id);
    this.watcher?.dropped(rule);
    if (rule.matcher.cause) this.awaited = undefined;
    for (; node.parent && node.entries.size + node.children.size === 0 && !node.globs?.size; [node] = node.parent)
      node.parent[0].children.delete(node.parent[1]);
  }

  withId(id: string): CompiledRule[] {
    return this.byId.get(id) ?? NONE;
  }

  all(): CompiledRule[] {
    return inOrder([...this.entries.values()]);
  }

  /** Those that could match this path. */
  candidates(path: string): CompiledRule[] {
    if (this.entries.size === 0) return NONE;
    const found: Entry[] = [];
    gather(this.root, canonicalPath(path), 0, found);
    return found.length === 0 ? NONE : inOrder(found);
  }

  private insert(entry: Entry): void {
    if (entry.rule.matcher.cause) this.awaited = undefined;
    let node = this.root;
    for (const segment of entry.rule.matcher.path?.prefix ?? []) {
      const child = node.children.get(segment) ?? newNode([node, segment]);
      node.children.set(segment, child);
      node = child;
    }
    entry.node = node;
    const { rule } = entry;
    const words = rule.matcher.path?.words;
    if (words) node.globs ??= new WordIndex();
    if (!words || !node.globs?.add(entry, words)) node.entries.add(entry);
    this.byId.set(rule.origin.id, [...this.withId(rule.origin.id), rule]);
    this.watcher?.added(rule);
    this.entries.set(entry.rule, entry);
  }
}

function gather(node: Node, path: string, from: number, found: Entry[]): void {
  for (const entry of node.entries) found.push(entry);
  node.globs?.gather(path, found);
  let start = from;
  while (path[start] === '/') start++;
  if (start >= path.length || node.children.size === 0) return;
  const slash = path.indexOf('/', start);
  const end = slash < 0 ? path.length : slash;
  const literal = node.children.get(path.slice(start, end));
  if (literal) gather(literal, path, end, found);
  const param = node.children.get(null);
  if (param) gather(param, path, end, found);
}

function inOrder(entries: Entry[]): CompiledRule[] {
  const priorityOf = ({ rule }: Entry): number => rule.rule.priority ?? 0;
  return entries.sort((a, b) => priorityOf(b) - priorityOf(a) || a.order - b.order).map(({ rule }) => rule);
}
