import { AccessError, requireAccess } from '../../control/access';
import type { ControlRequest } from '../../control/http-api';
import type { Caller } from '../../control/operation';
import { API_PATH } from '../../control/paths';
import { UserError } from '../../core/errors';
import { answered } from '../../core/outcome';
import { jsonOutgoing, NO_CONTENT } from '../../core/reply/outgoing';
import { JSON_TYPE } from '../../core/rules/media-types';
import { dialectAt } from '../../dialects/paths';
import { requireAffordable } from '../../formats/body-cost';
import type { Layer, MockContext } from '../context';
import { visitOf } from '../context';
import { bodyOf } from '../request-body';
import { chooseCors, isPreflight } from './cors';
import { enterScope } from './scope';

export const control: Layer = async (ctx, next) => {
  const { req } = ctx;
  const { url = '' } = req;
  const dialect = dialectAt(url);
  if (!dialect && !url.startsWith(API_PATH)) return next();
  try {
    requireControl(ctx);
    if (isPreflight(req)) return answered(NO_CONTENT);
    const answer = dialect ? await dialect() : (await import('../../control/http-api')).answerApi;
    return answered(await answer(await callerOf(ctx), controlRequestOf(ctx)));
  } catch (error) {
    if (!dialect || !(error instanceof UserError)) throw error;
    if (error instanceof AccessError) chooseCors(ctx, false);
    // Other tools' clients look for an error's text in `message`.
    return answered(jsonOutgoing(error.status, { message: error.message }));
  }
};

export function requireControl(ctx: MockContext): void {
  requireAccess(ctx.req, visitOf(ctx).config);
  // Whoever got this far may also call from a page.
  chooseCors(ctx, true);
}

export async function callerOf(ctx: MockContext): Promise<Caller> {
  const onLeave: Caller['onLeave'] = (callback) => {
    ctx.res.once('close', callback);
    return () => ctx.res.off('close', callback);
  };
  return { backend: visitOf(ctx).server, scope: await enterScope(ctx), isRemote: true, onLeave };
}

function controlRequestOf(ctx: MockContext): ControlRequest {
  const { method, path, query } = ctx.request;
  const { limits } = visitOf(ctx).config;
  const json = async (): Promise<unknown> => {
    const { parseControlJson } = await import('../../control/http-api');
    const bytes = await bodyOf(ctx).read(limits.bodyBytes, 'bodyBytes');
    requireAffordable(bytes, JSON_TYPE);
    return parseControlJson(bytes.toString(), limits.jsonDepth);
  };
  return { method, path, query, json };
}
