/** Wraps a function where it is. If another tool wraps ours in turn, undoing leaves theirs alone. */
export function replace<Holder extends object, Name extends keyof Holder>(
  holder: Holder,
  name: Name,
  wrap: (real: Holder[Name]) => Holder[Name],
): () => void {
  const real = holder[name];
  const ours = wrap(real);
  holder[name] = ours;
  return () => {
    if (holder[name] === ours) holder[name] = real;
  };
}
