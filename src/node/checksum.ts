export function checksum(content: string | Buffer, length: number): string {
  const { createHash }: typeof import('node:crypto') = require('node:crypto');
  return createHash('sha256').update(content).digest('hex').slice(0, length);
}
