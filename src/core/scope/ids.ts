let lastId = 0;

export function nextId(kind: string): string {
  return `${kind}-${++lastId}`;
}
