// Any code in the bundle that names one of these gets it. The page's own globals are not touched.

export { Buffer } from './buffer';

export const process = { env: {}, cwd: (): string => '' };
