import type { ControlRequest } from '../control/http-api';
import type { Caller } from '../control/operation';
import { requireAffordable } from '../formats/body-cost';
import { JSON_TYPE } from '../rules/media-types';
import type { Exchange } from './exchange';

export function callerOf(exchange: Exchange): Caller {
  const { res } = exchange.ctx;
  return {
    backend: exchange.engine,
    scope: exchange.enterScope(),
    isRemote: true,
    onLeave(callback) {
      res.once('close', callback);
      return () => res.off('close', callback);
    },
  };
}

export function controlRequestOf({ request, body, config: { limits } }: Exchange): ControlRequest {
  const { method, path, query } = request;
  const json = async (): Promise<unknown> => {
    const { parseControlJson } = await import('../control/http-api');
    const bytes = await body.read(limits.bodyBytes, 'bodyBytes');
    requireAffordable(bytes, JSON_TYPE);
    return parseControlJson(bytes.toString(), limits.jsonDepth);
  };
  return { method, path, query, json };
}
