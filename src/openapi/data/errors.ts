// What the body of an error says, where the spec gives only its schema.

import { STATUS_CODES } from 'node:http';
import { type Field, wordsOf } from '../../generate/field';
import type { Flat } from '../flatten';

const PHRASE = /\b(message|msg|title|error|errors|detail|details|description|reason)$|^$/;

export function errorValues({ name }: Field, status: number, isInList: boolean): unknown[] {
  const [words, phrase = 'Error'] = [wordsOf(name), STATUS_CODES[status]];
  const code = wordsOf(phrase).replaceAll(' ', '_');
  if (/^(ok|success)$/.test(words)) return [false];
  if (/\b(status|code|type)$/.test(words))
    return [status, words !== 'status' ? code : isInList ? String(status) : 'error'];
  return PHRASE.test(words) ? [phrase] : [];
}

/** Some errors may carry the whole thing that they are about, which only hides the message. */
export function belongsInError(name: string, flat: Flat): boolean {
  return PHRASE.test(wordsOf(name)) || !flat.properties.has('id');
}
