import * as z from 'zod/mini';
import { shownConfig } from '../../config/shown-config';
import { objectOf, text } from '../../core/rules/validate';
import { readManifest } from '../../files/package-root';
import { describeRoutes } from '../../folder/describe';
import { operation } from '../operation';
import { anId, anObject } from '../shapes';
import { asJson } from '../transfer';

export const health = operation({
  method: 'GET',
  path: 'health',
  summary: 'Readiness',
  output: z.object({ ok: z.literal(true), version: z.string(), name: z.optional(z.string()), scope: z.string() }),
  run: ({ backend, scope }) => ({
    ok: true,
    version: readManifest().version,
    name: backend.config.name,
    scope: scope.id,
  }),
});

export const getConfig = operation({
  method: 'GET',
  path: 'config',
  summary: 'The config in force, with its credentials hidden',
  output: anObject,
  run: ({ backend }) => shownConfig(backend.config),
});

export const routes = operation({
  method: 'GET',
  path: 'routes',
  summary: 'What the folder serves',
  output: z.array(z.looseObject({ kind: z.string(), method: z.string(), path: z.string(), source: z.string() })),
  run: async ({ backend }) => asJson([...describeRoutes(backend.folder), ...((await backend.statefulRoutes()) ?? [])]),
});

export const listScopes = operation({
  method: 'GET',
  path: 'scopes',
  summary: 'Every scope',
  output: z.array(z.object({ id: z.string(), requests: z.number() })),
  run: ({ backend: { store } }) =>
    store.shared?.list() ?? store.all().map(({ id, journal }) => ({ id, requests: journal.size + journal.dropped })),
});

export const createScope = operation({
  method: 'POST',
  path: 'scopes',
  summary: 'Make a scope that lives until it is closed',
  isQuestion: true,
  input: objectOf({ id: text() }),
  output: anId,
  status: 201,
  run: async ({ backend }, { id }: { id?: string }) => ({ id: (await backend.store.create(id)).id }),
});

export const closeScope = operation({
  method: 'DELETE',
  path: 'scopes/:id',
  summary: 'Close a scope',
  isQuestion: true,
  input: objectOf({ id: text() }, ['id']),
  run: async ({ backend: { store } }, { id }: { id: string }) => store.close(await store.open(id)),
});
