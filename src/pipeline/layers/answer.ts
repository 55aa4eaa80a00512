import { decide, sourcesWith } from '../../core/decide';
import { batch, batchFirst } from '../../core/graphql/batch';
import { fromSchema, operations } from '../../core/graphql/operations';
import { withOutgoing } from '../../core/outcome';
import { andThen } from '../../core/platform';
import { callOf } from '../call';
import type { Layer } from '../context';
import { statusOnContext } from '../context-reply';
import { withNotFound } from '../not-found';
import { autoCreate, autoCreateLogic } from '../sources/auto-create';
import { changeCase } from '../sources/change-case';
import { forced } from '../sources/forced';
import { harFiles } from '../sources/har';
import { anyOptions, hostRules, passOn } from '../sources/hosted';
import { planProxy } from '../sources/proxy/planning';
import { proxy, proxyFirst, watchReplays } from '../sources/proxy/proxy';
import { remoteJson, remoteTemplate } from '../sources/proxy/remote-json';
import { spec } from '../sources/spec';
import { specRefusal } from './spec-checks';

/** The core's sources, with Node's among them. */
export const SOURCES = sourcesWith({
  readers: [operations],
  refusals: [forced, specRefusal],
  first: [batchFirst, planProxy, proxyFirst, hostRules],
  beforeFiles: [remoteJson, watchReplays, autoCreateLogic],
  later: [changeCase, batch, harFiles, proxy, fromSchema, spec],
  last: [passOn, anyOptions, remoteTemplate, autoCreate],
});

export const answer: Layer = (ctx) =>
  andThen(decide(callOf(ctx), SOURCES), (outcome) => {
    if (outcome.kind === 'missed') return withNotFound(ctx, outcome.explanation);
    const status = statusOnContext(ctx);
    // Middleware has set it on the way in.
    if (status === undefined || !outcome.by?.source) return outcome;
    return withOutgoing(outcome, ({ head, body }) => ({ head: { ...head, status: head.status ?? status }, body }));
  });
