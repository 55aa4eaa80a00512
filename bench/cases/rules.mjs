import { manyRules } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

export default [throughput({ reference: manyRules(0), subjects: [{ ...manyRules(1000), target: { atLeast: 0.9 } }] })];
