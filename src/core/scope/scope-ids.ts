// An id that we make up names the store that made it and, where there is one, the loopback port of that store's server.

const GENERATED_ID = /^(scope-[a-z\d]{8})-\d+(?:\.([ps])(\d{1,5}))?$/;

export interface Home {
  port: number;
  isSecure: boolean;
}

export function newMaker(): string {
  return `scope-${Math.random().toString(36).slice(2, 10).padEnd(8, '0')}`;
}

export function generatedId(maker: string, number: number, home: Home | undefined): string {
  return `${maker}-${number}${home ? `.${home.isSecure ? 's' : 'p'}${home.port}` : ''}`;
}

/** Undefined for an id that a user chose. */
export function makerOf(id: string): string | undefined {
  return GENERATED_ID.exec(id)?.[1];
}

export function homeOf(id: string): Home | undefined {
  const [, , kind, port] = GENERATED_ID.exec(id) ?? [];
  return Number(port) > 0 && Number(port) < 65536 ? { port: Number(port), isSecure: kind === 's' } : undefined;
}
