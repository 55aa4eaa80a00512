/** What a meta says of its resource. */
export interface ResourceOptions {
  /** The dotted path of an item's id. */
  id?: string;
  /** The dotted paths of the array and of its count, where the file holds an envelope. */
  list?: string;
  total?: string;
  /** What its items belong to, by the name that `_expand` takes. */
  relations?: Record<string, { resource: string; key?: string }>;
}
