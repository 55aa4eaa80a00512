import { manyFiles } from '../contenders.mjs';
import { startTime } from '../measures/start-time.mjs';
import { throughput } from '../measures/throughput.mjs';

const comparison = { reference: manyFiles(10), subjects: [manyFiles(10_000)] };

export default [throughput(comparison), startTime(comparison)];
