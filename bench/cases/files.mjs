import { manyFiles } from '../contenders.mjs';
import { startTime } from '../measures/start-time.mjs';
import { throughput } from '../measures/throughput.mjs';

const comparison = (target) => ({ reference: manyFiles(10), subjects: [{ ...manyFiles(10_000), target }] });

export default [throughput(comparison({ atLeast: 0.9 })), startTime(comparison({ atMost: 3 }))];
