let depth = 0;

/** A call that `start` begins before it returns is our own, and interception lets it pass. */
export function forReal<Result>(start: () => Result): Result {
  depth++;
  try {
    return start();
  } finally {
    depth--;
  }
}

export function isForReal(): boolean {
  return depth > 0;
}
