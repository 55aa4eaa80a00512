const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A new id of the kind that `sample` is, which none of `taken` equals. */
export function nextItemId(taken: unknown[], sample: unknown): number | bigint | string {
  if (typeof sample !== 'string') {
    const next = highest(taken, '') + 1n;
    return next <= Number.MAX_SAFE_INTEGER ? Number(next) : next;
  }
  if (UUID.test(sample)) return crypto.randomUUID();
  if (/^[\da-f]{24}$/.test(sample)) return crypto.randomUUID().replaceAll('-', '').slice(-24);
  // `7`, `u7` and `ORD-0007` are counted on.
  const [, prefix, digits] = /^(\D*)(\d+)$/.exec(sample) ?? [];
  if (prefix === undefined || digits === undefined) return crypto.randomUUID().replaceAll('-', '').slice(-16);
  return prefix + String(highest(taken, prefix) + 1n).padStart(digits.startsWith('0') ? digits.length : 0, '0');
}

function highest(ids: unknown[], prefix: string): bigint {
  let max: number | bigint = 0;
  for (const id of ids) {
    const digits = typeof id === 'string' && id.startsWith(prefix) ? id.slice(prefix.length) : '';
    const value =
      typeof id === 'number' || typeof id === 'bigint' ? id : /^\d{1,1000}$/.test(digits) ? BigInt(digits) : 0;
    if (value > max) max = value;
  }
  return typeof max === 'number' ? BigInt(Math.floor(max)) : max;
}
