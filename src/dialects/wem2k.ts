import * as z from 'zod/mini';
import type { Dialect } from '../control/http-api';
import { operation, perform } from '../control/operation';
import { UserError } from '../core/errors';
import { jsonOutgoing, NO_CONTENT } from '../core/reply/outgoing';
import { replySchema } from '../core/rules/schema';
import type { Reply, Rule } from '../core/rules/types';
import { text, validated } from '../core/rules/validate';
import { nextId } from '../core/scope/ids';
import { enqueue } from './queue';
import { exactMethod, splitTarget } from './request-line';

interface Mock {
  path: string;
  method: string;
  status?: number | string | null;
  response?: unknown;
  body?: unknown;
}

const STATUS = 'a status such as 200 or "200"';

const update = operation({
  method: 'POST',
  path: 'wem2k/v1/update',
  summary: 'Add a mock that answers once',
  input: z.looseObject(
    {
      path: text('a path such as "/users?page=2"'),
      method: text('a method such as "GET"'),
      status: z.nullish(z.union([z.number(), z.string().check(z.regex(/^\d+$/, STATUS))], STATUS)),
    },
    'an object with a path and a method',
  ),
  run: (caller, mock: Mock): void => enqueue(caller, [{ id: nextId('wem2k'), rule: ruleFrom(mock) }]),
});

export const answerWem2k: Dialect = async (caller, request) => {
  if (request.method !== 'POST')
    return jsonOutgoing(405, { message: `${request.path} takes POST, not ${request.method}.` }, { allow: 'POST' });
  try {
    await perform(update, caller, await request.json());
  } catch (error) {
    throw error instanceof UserError && error.status === 400 ? new UserError(error.message, 422) : error;
  }
  return NO_CONTENT;
};

function ruleFrom({ path: target, method, status, response, body }: Mock): Rule {
  const { path, query } = splitTarget(target);
  const content = typeof response === 'string' ? { text: response } : { json: response ?? undefined };
  const expected = body === undefined || typeof body === 'string' ? body : { $literal: body };
  return {
    when: {
      ...exactMethod(method),
      path: { $literal: path },
      query,
      strict: ['query'],
      body: body === null ? undefined : expected,
    },
    reply: validated<Reply>(replySchema, { status: Number(status ?? 200), ...content }, 'mock'),
    times: 1,
  };
}
