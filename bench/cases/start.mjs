import { bareHttp, bareKoa, dataFile, logicFile } from '../contenders.mjs';
import { startTime } from '../measures/start-time.mjs';

let starts = 0;
const firstEver = {
  ...dataFile,
  label: 'a data file, with an empty cache',
  env: (folder) => ({ MIHAWK_CACHE_DIR: `${folder}-cache${starts++}` }),
};

export default [startTime({ reference: bareHttp, subjects: [dataFile, logicFile, firstEver, bareKoa] })];
