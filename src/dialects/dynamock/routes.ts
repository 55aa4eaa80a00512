import type { Dialect } from '../../control/http-api';
import { type Operation, operation, perform } from '../../control/operation';
import { jsonOutgoing, NO_CONTENT } from '../../core/reply/outgoing';
import { addFixtures, removeFixtures } from './fixtures';
import { type Fixture, fixtureSchema, fixturesSchema, settingsSchema } from './schema';
import { resetSettings, type Settings, settingsOf, updateSettings } from './settings';

const OPERATIONS = [
  operation({
    method: 'POST',
    path: '___fixtures',
    summary: 'Add a fixture',
    input: fixtureSchema,
    status: 201,
    run: (caller, fixture: Fixture) => addFixtures(caller, [fixture])[0],
  }),
  operation({
    method: 'POST',
    path: '___fixtures/bulk',
    summary: 'Add fixtures: all or nothing',
    input: fixturesSchema,
    status: 201,
    run: addFixtures,
  }),
  operation({
    method: 'DELETE',
    path: '___fixtures',
    summary: 'Remove every fixture',
    run: ({ scope }) => removeFixtures(scope, undefined),
  }),
  operation({
    method: 'DELETE',
    path: '___fixtures/:id',
    summary: 'Remove one fixture',
    run: ({ scope }, id: string) => removeFixtures(scope, id),
  }),
  operation({ method: 'GET', path: '___config', summary: 'The settings', run: ({ scope }) => settingsOf(scope) }),
  operation({
    method: 'PUT',
    path: '___config',
    summary: 'Set cors, and replace the groups that are named',
    input: settingsSchema,
    run: ({ scope }, given: Partial<Settings>) => updateSettings(scope, given),
  }),
  operation({
    method: 'DELETE',
    path: '___config',
    summary: 'Put the settings back to the start',
    run: ({ scope }) => resetSettings(scope),
  }),
] as Operation<unknown>[];

export const answerDynamock: Dialect = async (caller, request) => {
  const path = request.path.replace(/^\/|\/$/g, '');
  const id = /^___fixtures\/([^/]+)$/.exec(path)?.[1];
  const fitting = OPERATIONS.filter((tried) => (tried.path.endsWith(':id') ? id !== undefined : tried.path === path));
  const found = fitting.find(({ method }) => method === request.method);
  if (!found) {
    const allow = fitting.map(({ method }) => method).join(', ');
    if (allow) return jsonOutgoing(405, { message: `/${path} takes ${allow}, not ${request.method}.` }, { allow });
    const known = OPERATIONS.map((tried) => `${tried.method} /${tried.path}`).join(', ');
    return jsonOutgoing(404, { message: `There is no /${path}. Accepted: ${known}.` });
  }
  const output = await perform(found, caller, found.input ? ((await request.json()) ?? {}) : id);
  return output === undefined ? NO_CONTENT : jsonOutgoing(found.status ?? 200, output);
};
