import { randomUUID } from 'node:crypto';
import { createRandNum, pickRand, shuffleList } from './random';
import { wholeNumber } from './whole-number';

export const DIGITS = '0123456789';
const LOWER_CASE = 'abcdefghijklmnopqrstuvwxyz';
const LETTERS = LOWER_CASE + LOWER_CASE.toUpperCase();

export function createRandChar(onlyLetters = false): string {
  return createRandStr(1, onlyLetters);
}

export function createRandStr(length: number, onlyLetters?: boolean): string;
export function createRandStr(min: number, max: number, onlyLetters?: boolean): string;
export function createRandStr(min: number, second?: number | boolean, onlyLetters = false): string {
  const length = second === undefined || typeof second === 'boolean' ? min : createRandNum(min, second);
  return createRandStrByLimit(length, onlyLetters || second === true ? LETTERS : `${LETTERS}${DIGITS}_`);
}

export function createRandStrByLimit(length: number, chars: string | readonly string[]): string {
  const choices = [...chars];
  if (choices.length === 0) throw new RangeError('createRandStrByLimit needs at least one character to pick from.');
  return Array.from({ length: wholeNumber('The length', length, 0) }, () => pickRand(choices)).join('');
}

export function createUUID(): string {
  return randomUUID();
}

export function createRandId(length = 6): string {
  return createRandStrByLimit(length, DIGITS + LOWER_CASE);
}

export function shuffleString(text: string): string {
  return shuffleList([...text]).join('');
}
