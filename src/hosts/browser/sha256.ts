// A page's own SHA-256 can only be waited for, and is not there without HTTPS. FIPS 180-4.

const PRIMES = Array.from({ length: 310 }, (_, at) => at + 2).filter((number, _at, all) =>
  all.every((other) => other >= number || number % other),
);
const fractionOf = (root: number): number => ((root % 1) * 2 ** 32) | 0;
const turned = (word: number, by: number): number => (word >>> by) | (word << (32 - by));

type Eight = [number, number, number, number, number, number, number, number];

export function sha256(bytes: Uint8Array): string {
  const padded = new Uint8Array((bytes.length + 72) & ~63);
  const view = new DataView(padded.buffer);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  view.setBigUint64(padded.length - 8, BigInt(bytes.length * 8));
  let hash = PRIMES.slice(0, 8).map((prime) => fractionOf(Math.sqrt(prime)));
  for (let block = 0; block < padded.length; block += 64) {
    const words: number[] = [];
    let [a, b, c, d, e, f, g, h] = hash as Eight;
    for (const [at, prime] of PRIMES.entries()) {
      const [x = 0, y = 0, p = 0, q = 0] = [15, 2, 16, 7].map((back) => words[at - back]);
      const word =
        at < 16
          ? view.getInt32(block + at * 4)
          : (p + q + (turned(x, 7) ^ turned(x, 18) ^ (x >>> 3)) + (turned(y, 17) ^ turned(y, 19) ^ (y >>> 10))) | 0;
      words.push(word);
      const first =
        h + (turned(e, 6) ^ turned(e, 11) ^ turned(e, 25)) + ((e & f) ^ (~e & g)) + fractionOf(Math.cbrt(prime)) + word;
      const second = (turned(a, 2) ^ turned(a, 13) ^ turned(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      [a, b, c, d, e, f, g, h] = [(first + second) | 0, a, b, c, (d + first) | 0, e, f, g];
    }
    hash = [a, b, c, d, e, f, g, h].map((word, at) => (word + (hash[at] as number)) | 0);
  }
  return hash.map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}
