/** The same events, with each step of their source taken through `inside`. */
export function stepsInside(
  source: AsyncIterable<unknown>,
  inside: <Result>(step: () => Result) => Result,
): AsyncIterable<unknown> {
  return {
    [Symbol.asyncIterator]() {
      const steps = inside(() => source[Symbol.asyncIterator]());
      return {
        next: () => inside(() => steps.next()),
        return: async (value) => (await inside(() => steps.return?.(value))) ?? { done: true, value },
      };
    },
  };
}
