import { bareHttp, bareKoa, dataFile } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

export default [throughput({ reference: bareHttp, subjects: [{ ...dataFile, target: { atLeast: 0.75 } }, bareKoa] })];
