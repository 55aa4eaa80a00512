let loaded: typeof import('./index') | undefined;

/** The graphql package takes a while to load, so only what uses it waits for that. */
export function loadGraphql(): typeof import('./index') {
  loaded ??= require('./index');
  return loaded as typeof import('./index');
}
