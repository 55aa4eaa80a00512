import type { Checker, GraphqlRuntime, InnerReply } from '../core/graphql/runtime';
import type { Endpoint } from '../core/routes/folder';
import type { ProxyMode } from '../core/rules/types';
import { loadGraphql } from '../graphql/load';
import type { MockContext } from './context';
import { visitOf } from './context';
import { askInside } from './inner-request';
import { entryOf } from './layers/journal';
import { bodyOf } from './request-body';
import { configuredPlan } from './sources/proxy/planning';

export class KoaGraphql implements GraphqlRuntime {
  constructor(private readonly ctx: MockContext) {}

  get bodyError(): string | undefined {
    return bodyOf(this.ctx).error;
  }

  get isSubscriber(): boolean {
    return visitOf(this.ctx).arrival.isSubscriber === true;
  }

  get createsFiles(): boolean {
    const { config, arrival } = visitOf(this.ctx);
    return config.autoCreate && arrival.createsFiles !== false;
  }

  get proxyMode(): ProxyMode | undefined {
    return configuredPlan(this.ctx)?.mode;
  }

  checkerFor(endpoint: Endpoint): Checker {
    const { folder, config, server } = visitOf(this.ctx);
    const { schemaOf, checkerWith } = loadGraphql();
    const { schema, error } = schemaOf(folder, endpoint, server.log);
    return checkerWith(schema, config.limits, error);
  }

  noteViolations(lines: string[]): void {
    Object.assign(entryOf(this.ctx) ?? {}, { violations: lines });
  }

  askInside(...[params, socket]: Parameters<GraphqlRuntime['askInside']>): Promise<InnerReply> {
    return askInside(this.ctx, params, socket);
  }
}
