import { expect, test } from 'vitest';
import { serve } from '../support/serve';

test('it switches one scope, and always starts the state afresh', async () => {
  const { get, mock } = await serve({ 'state@low.json': { n: 1 }, 'data/GET/a.json': 0, 'data/GET/a@low.json': 1 });
  expect((await get('/changeCase?caseId=low')).json.code).toBe(0);
  expect([(await get('/a')).json, (await get('/a', { 'x-mihawk-scope': 'other' })).json]).toEqual([1, 0]);
  await mock.setState({ n: 5 });
  expect(await get('/changeCase?caseId=nope')).toMatchObject({ status: 200, json: { code: 404 } });
  expect(await mock.state()).toEqual({ n: 5 });
  await get('/changeCase?caseId=low');
  expect(await mock.state()).toEqual({ n: 1 });
});

test("the user's mock wins", async () => {
  const { get } = await serve({ 'data/GET/changeCase.json': { mine: true } });
  expect((await get('/changeCase?caseId=a')).json).toEqual({ mine: true });
});
