import { inspect } from 'node:util';
import { createRandNum } from './random';

const TOKEN = /yyyy|yy|SSS|MM?|dd?|HH?|hh?|mm?|ss?|a/g;

/** A moment between 1970 and now. */
export function createRandDate(): Date {
  return new Date(createRandNum(0, Date.now()));
}

export function createRandDateStr(format?: string): string {
  return dateFormat(createRandDate(), format);
}

/** Formats in local time. `hh` is the 12-hour clock, `HH` the 24-hour one. */
export function dateFormat(date: Date | number | string, format = 'yyyy-MM-dd hh:mm:ss'): string {
  const moment = new Date(date);
  if (Number.isNaN(moment.getTime())) {
    throw new RangeError(`dateFormat needs a Date, a timestamp or an ISO string, not ${inspect(date)}.`);
  }
  const hours = moment.getHours();
  const fields: Record<string, number | string> = {
    y: moment.getFullYear(),
    M: moment.getMonth() + 1,
    d: moment.getDate(),
    H: hours,
    h: hours % 12 || 12,
    m: moment.getMinutes(),
    s: moment.getSeconds(),
    S: moment.getMilliseconds(),
    a: hours < 12 ? 'AM' : 'PM',
  };
  return format.replace(TOKEN, (token) => {
    const text = String(fields[token.charAt(0)]).padStart(token.length, '0');
    return token === 'yy' ? text.slice(-2) : text;
  });
}
