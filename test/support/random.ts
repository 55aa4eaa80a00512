/** A seeded generator, so that a failing property test fails again. */
export function seeded(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const int = (min, max) => min + Math.floor(next() * (max - min + 1));
  const pick = (items) => items[int(0, items.length - 1)];
  const list = (min, max, make) => Array.from({ length: int(min, max) }, make);
  return { next, int, pick, list, text: (pieces, min, max) => list(min, max, () => pick(pieces)).join('') };
}
