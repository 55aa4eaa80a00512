import type { Layer } from '../exchange';

/** Whatever gets this far is a request for a mock, and is reported when its reply is over. */
export const journal: Layer = ({ exchange }, next) => {
  exchange.isLogged = true;
  return next();
};
