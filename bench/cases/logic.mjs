import { bareHttp, logicFile } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

export default [throughput({ reference: bareHttp, subjects: [{ ...logicFile, target: { atLeast: 0.5 } }] })];
