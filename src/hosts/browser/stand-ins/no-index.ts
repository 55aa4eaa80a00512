// A page has few rules, and tries each glob among them.

export const wordsIn = (): undefined => undefined;
export const WordIndex = undefined;
