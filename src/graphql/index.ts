export { printSchema } from 'graphql';
export { checkEndpoints } from './check';
export { checkerWith } from './checker';
export { operationNamed } from './documents';
export { firstResult, someVariables } from './first-result';
export { schemaOf } from './schemas';
export { placeholderFor } from './skeleton';
