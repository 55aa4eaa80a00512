let lastId = 0;

let mark = '';

export function nextId(kind: string): string {
  return `${kind}-${mark}${++lastId}`;
}

/** Keeps this process's ids apart from those of the others that share its store. */
export function markIds(own: string): void {
  mark = own;
}
