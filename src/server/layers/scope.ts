import { SCOPE_PATH } from '../../control/paths';
import { decodeLeniently } from '../../rules/url-path';
import type { Layer } from '../exchange';

/** Finds the request's scope: by its URL prefix, the port that it came to, its header, or its cookie. */
export const scope: Layer = ({ exchange, req }, next) => {
  const { headers, url = '' } = req;
  let id = exchange.scopeOfPort ?? (headers['x-mihawk-scope'] as string | undefined);
  if (url.startsWith(SCOPE_PATH)) {
    const [prefix, encoded = ''] = /^\/[^/]+\/[^/]+\/([^/?]*)/.exec(url) as string[];
    const rest = url.slice((prefix as string).length);
    id = decodeLeniently(encoded);
    exchange.basePath = prefix as string;
    req.url = rest.startsWith('/') ? rest : `/${rest}`;
  } else if (!id && headers.cookie?.includes('mihawk-scope')) id = exchange.request.cookies['mihawk-scope'];
  exchange.scopeId = id || undefined;
  return next();
};
