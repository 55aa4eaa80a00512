import { networkInterfaces } from 'node:os';

/** The IPv4 addresses by which other devices reach this machine. */
export function lanAddresses(): string[] {
  try {
    const entries = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
    const external = entries.filter(({ family, internal }) => family === 'IPv4' && !internal);
    return [...new Set(external.map(({ address }) => address))];
  } catch {
    // Android and some sandboxes refuse to list interfaces; loopback still works there.
    return [];
  }
}
