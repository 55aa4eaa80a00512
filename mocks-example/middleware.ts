import type { MockContext } from 'mihawk';

export default async (ctx: MockContext, next: () => Promise<void>) => {
  ctx.set('X-Shop-Version', '2');
  await next();
};
