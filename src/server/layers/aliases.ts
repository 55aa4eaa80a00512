import { parseUrlPath } from '../../rules/url-path';
import type { Exchange, Layer } from '../exchange';

export const aliases: Layer = ({ exchange }, next) => {
  applyAlias(exchange);
  return next();
};

export function applyAlias(exchange: Exchange): void {
  const { aliases } = exchange.folder;
  if (!aliases.isUsable || aliases.value.length === 0) return;
  const { method, path } = exchange.request;
  // A malformed path is refused even where a glob would take it.
  parseUrlPath(path);
  for (const asMethod of method === 'HEAD' ? [method, 'GET'] : [method]) {
    for (const alias of aliases.value) {
      const target = alias.targetFor(asMethod, path);
      if (target) exchange.pathUnderData = target;
      if (target !== undefined) return;
    }
  }
}
