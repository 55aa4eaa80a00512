import { dataFile, manyScopes } from '../contenders.mjs';
import { scopeTime } from '../measures/scope-time.mjs';
import { throughput } from '../measures/throughput.mjs';

export default [
  throughput({ reference: manyScopes(1), subjects: [{ ...manyScopes(100), target: { atLeast: 0.9 } }] }),
  scopeTime({ reference: dataFile, target: { atMost: 0.01 } }),
];
