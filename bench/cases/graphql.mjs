import { dataFile, operationFile } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';

const subjects = [false, true].map((hasSchema) => ({ ...operationFile(hasSchema), target: { atLeast: 0.5 } }));

export default [throughput({ reference: dataFile, subjects })];
