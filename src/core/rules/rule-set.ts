import { Causes } from './causes';
import type { CompiledRule } from './rule';
import { canonicalPath } from './url-path';

interface Entry {
  /** The place in the index that holds it. */
  node?: Node;
  rule: CompiledRule;
  order: number;
}

interface Node {
  entries: Set<Entry>;
  parent?: [Node, segment: string | null];
  /** `null` is a param, which any segment fits. */
  children: Map<string | null, Node>;
}

const NONE: CompiledRule[] = [];
const newNode = (parent?: Node['parent']): Node => ({ entries: new Set(), children: new Map(), parent });

/** Rules in the order in which they are asked, indexed by path so that those for other paths cost nothing. */
export class RuleSet {
  private readonly root = newNode();
  private readonly entries = new Map<CompiledRule, Entry>();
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
    if (rule.matcher.cause) this.awaited = undefined;
    for (; node.parent && node.entries.size + node.children.size === 0; [node] = node.parent)
      node.parent[0].children.delete(node.parent[1]);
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
    node.entries.add(entry);
    this.entries.set(entry.rule, entry);
  }
}

function gather(node: Node, path: string, from: number, found: Entry[]): void {
  for (const entry of node.entries) found.push(entry);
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
