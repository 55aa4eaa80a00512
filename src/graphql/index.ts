export { checkEndpoints } from './check';
export { complete } from './complete';
export { operationNamed } from './documents';
export { firstResult, someVariables } from './first-result';
export { prepare } from './prepare';
export { schemaOf } from './schemas';
export { placeholderFor } from './skeleton';
