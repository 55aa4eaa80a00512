export { createRandDate, createRandDateStr, dateFormat } from './dates';
export { deepmerge } from './deepmerge';
export { dedupe, getListByPagination } from './lists';
export { createRandCname, createRandEmail, createRandName, createRandPhone } from './people';
export { creataRandBool, createRandNum, pickRand, shuffleList } from './random';
export { sleep } from './sleep';
export {
  createRandChar,
  createRandId,
  createRandStr,
  createRandStrByLimit,
  createUUID,
  shuffleString,
} from './strings';
export { createRandColor, createRandImage, createRandIp, createRandUrl } from './web';
