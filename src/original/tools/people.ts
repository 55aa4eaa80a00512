import { createRandNum, pickRand } from './random';
import { createRandStrByLimit, DIGITS } from './strings';
import { EXAMPLE_DOMAINS } from './web';

const FIRST_NAMES = 'Alice Ben Clara David Emma Frank Grace Henry Iris Jack Kate Leo Mia Noah Olivia Paul'.split(' ');
const LAST_NAMES = 'Adams Baker Clark Davis Evans Foster Green Hill Jones King Lewis Moore Reed Smith'.split(' ');
const CHINESE_SURNAMES = '王李张刘陈杨黄赵吴周徐孙马朱胡郭';
const CHINESE_GIVEN_NAMES = '伟芳娜敏静丽强磊军洋勇杰涛明超欣宇浩婷雪';

export function createRandName(part: 'first' | 'last' | 'full' = 'full'): string {
  if (part === 'first') return pickRand(FIRST_NAMES);
  if (part === 'last') return pickRand(LAST_NAMES);
  if (part === 'full') return `${pickRand(FIRST_NAMES)} ${pickRand(LAST_NAMES)}`;
  throw new RangeError(`createRandName takes "first", "last" or "full", not "${part}".`);
}

export function createRandCname(): string {
  return createRandStrByLimit(1, CHINESE_SURNAMES) + createRandStrByLimit(createRandNum(1, 2), CHINESE_GIVEN_NAMES);
}

export function createRandEmail(): string {
  return `${createRandName().replace(' ', '.').toLowerCase()}${createRandNum()}@${pickRand(EXAMPLE_DOMAINS)}`;
}

/** An 11-digit Chinese mobile number. */
export function createRandPhone(): string {
  return `1${createRandNum(3, 9)}${createRandStrByLimit(9, DIGITS)}`;
}
