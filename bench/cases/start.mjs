import { bareHttp, bareKoa, dataFile } from '../contenders.mjs';
import { startTime } from '../measures/start-time.mjs';

export default [startTime({ reference: bareHttp, subjects: [{ ...dataFile, target: { atMost: 2.5 } }, bareKoa] })];
