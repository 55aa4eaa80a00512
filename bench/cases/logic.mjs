import { bareHttp, bareLogic, logicFile } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

export default [throughput({ reference: bareHttp, subjects: [logicFile, bareLogic] })];
