import { isIP } from 'node:net';
import { afterEach, expect, it, vi } from 'vitest';
import * as tools from '../../src/original/tools';

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const draws = (make) => Array.from({ length: 200 }, () => make());

it('exports exactly the documented names', () => {
  const names = `creataRandBool createRandChar createRandCname createRandColor createRandDate createRandDateStr
    createRandEmail createRandId createRandImage createRandIp createRandName createRandNum createRandPhone
    createRandStr createRandStrByLimit createRandUrl createUUID dateFormat dedupe deepmerge getListByPagination
    pickRand shuffleList shuffleString sleep`;
  expect(Object.keys(tools).sort()).toEqual(names.split(/\s+/));
});

it.each([
  ['createRandChar', [], /^\w$/],
  ['createRandChar', [true], /^[a-z]$/i],
  ['createRandStr', [5], /^\w{5}$/],
  ['createRandStr', [5, true], /^[a-z]{5}$/i],
  ['createRandStr', [2, 4, true], /^[a-z]{2,4}$/i],
  ['createRandStrByLimit', [3, 'x😀'], /^[x😀]{3}$/u],
  ['createUUID', [], /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/],
  ['createRandId', [], /^[\da-z]{6}$/],
  ['createRandId', [30], /^[\da-z]{30}$/],
  ['createRandDateStr', [], /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/],
  ['createRandName', [], /^[A-Z][a-z]+ [A-Z][a-z]+$/],
  ['createRandName', ['last'], /^[A-Z][a-z]+$/],
  ['createRandCname', [], /^\p{Script=Han}{2,3}$/u],
  ['createRandEmail', [], /^[\w.]+@example\.\w+$/],
  ['createRandPhone', [], /^1[3-9]\d{9}$/],
  ['createRandUrl', [], /^https:\/\/[\w.]+\/\w+$/],
  ['createRandUrl', [{ includeQuery: true, includeHash: true }], /\?\w+=\w+#\w+$/],
  ['createRandColor', [], /^[\da-f]{6}$/],
  ['createRandColor', [true], /^[\da-f]{3}$/],
])('%s(%j) has its shape and varies', (name, args, shape) => {
  const values = draws(() => ({ ...tools })[name](...args));
  for (const value of values) expect(value).toMatch(shape);
  expect(new Set(values).size).toBeGreaterThan(1);
});

it('reaches both ends of a range', () => {
  const random = vi.spyOn(Math, 'random').mockReturnValue(0);
  const draw = () => [
    tools.createRandNum(),
    tools.createRandNum(-2, 2),
    tools.pickRand([7, 8]),
    tools.creataRandBool(),
  ];
  expect(draw()).toEqual([0, -2, 7, true]);
  random.mockReturnValue(1 - Number.EPSILON);
  expect(draw()).toEqual([9999, 2, 8, false]);
});

it('makes IP addresses and image URLs', () => {
  expect(new Set(draws(() => `${isIP(tools.createRandIp())}${isIP(tools.createRandIp(true))}`))).toEqual(
    new Set(['46']),
  );
  expect(tools.createRandImage()).toBe('https://picsum.photos/100/100');
  expect(tools.createRandImage({ width: 64, query: { blur: 2 } })).toBe('https://picsum.photos/64/100?blur=2');
  expect(tools.createRandImage({ query: 'grayscale' })).toBe('https://picsum.photos/100/100?grayscale');
});

it('formats dates in local time', () => {
  const date = new Date(2024, 2, 5, 15, 4, 9, 7);
  expect(tools.dateFormat(date)).toBe('2024-03-05 03:04:09');
  expect(tools.dateFormat(date, 'yy M d HH H h m s SSS a')).toBe('24 3 5 15 15 3 4 9 007 PM');
  expect(tools.dateFormat(new Date(2024, 0, 1), 'hh HH a')).toBe('12 00 AM');
  expect(tools.createRandDate().getTime()).toBeLessThanOrEqual(Date.now());
});

it('shuffles into every order, lists in place', () => {
  const list = [1, 2, 3];
  expect(tools.shuffleList(list)).toBe(list);
  expect(new Set(draws(() => tools.shuffleString('ab😀')))).toEqual(
    new Set(['ab😀', 'a😀b', 'ba😀', 'b😀a', '😀ab', '😀ba']),
  );
});

it('dedupes by key, keys, function or content', () => {
  const rows = [1, 1, '1'].map((a, at) => ({ a, b: at % 2 }));
  expect(tools.dedupe(rows, 'a')).toEqual([rows[0], rows[2]]);
  expect(tools.dedupe([...rows, ...rows], ['a', 'b'])).toEqual(rows);
  expect(tools.dedupe(rows, (row) => row.b)).toEqual(rows.slice(0, 2));
  expect(tools.dedupe([{ a: 1n, b: 2 }, { b: 2, a: 1n }, null])).toEqual([{ a: 1n, b: 2 }, null]);
});

it('pages from 1, with numbers or query text', () => {
  const list = Array.from({ length: 25 }, (_, at) => at);
  expect(tools.getListByPagination(list)).toEqual(list.slice(0, 10));
  expect(tools.getListByPagination(list, { index: '2', size: '3' })).toEqual([3, 4, 5]);
  expect(tools.getListByPagination(list, { index: 4 })).toEqual([]);
});

it('merges into a copy', () => {
  const base = { user: { id: 1, tags: ['a'] }, kept: [{}], at: null };
  const merged = tools.deepmerge(base, { user: { tags: ['b'] }, at: new Date(0) });
  expect(merged).toEqual({ user: { id: 1, tags: ['a', 'b'] }, kept: [{}], at: new Date(0) });
  expect(merged.kept[0]).not.toBe(base.kept[0]);
  expect(base.user.tags).toEqual(['a']);
});

it('merges __proto__ and constructor as plain keys', () => {
  const json = '{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}}}';
  const merged = tools.deepmerge({}, JSON.parse(json));
  expect([merged.admin, {}.admin]).toEqual([undefined, undefined]);
  expect(JSON.stringify(merged)).toBe(json);
});

it('sleeps for the time given', async () => {
  vi.useFakeTimers();
  const woke = vi.fn();
  tools.sleep(50).then(woke);
  await vi.advanceTimersByTimeAsync(49);
  expect(woke).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(woke).toHaveBeenCalled();
});

it('refuses arguments that have no right answer', () => {
  expect(() => tools.createRandNum(5, 1)).toThrow(/from 5 to 1/);
  expect(() => tools.createRandStr(-1)).toThrow(/length/);
  expect(() => tools.createRandStrByLimit(2, '')).toThrow(/one character/);
  expect(() => tools.createRandName('middle')).toThrow(/middle/);
  expect(() => tools.dateFormat('soon')).toThrow(/soon/);
  expect(() => tools.getListByPagination([], { index: 0 })).toThrow(/page index/);
});
