export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export function summarise(values, digits, unit) {
  const value = median(values);
  const range = `${Math.min(...values).toFixed(digits)}–${Math.max(...values).toFixed(digits)}`;
  return { value, measured: `${value.toFixed(digits)}${unit}`, range };
}

/** Pairs the turns of one round, so that a machine whose speed drifts slows both sides alike. */
export function summariseRatios(values, referenceValues) {
  const ratios = values.map((value, round) => value / referenceValues[round]);
  return summarise(ratios, 2, '×');
}

/** Gives each player one turn a round, rotating who goes first. Resolves to each player's list of results. */
export async function takeTurns(players, rounds, turn) {
  const results = players.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let place = 0; place < players.length; place++) {
      const index = (round + place) % players.length;
      results[index].push(await turn(players[index]));
    }
  }
  return results;
}
