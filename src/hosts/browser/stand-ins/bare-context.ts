// For a folder whose code asks nothing of Koa.

export class PageContext {
  replyHeaders = {};

  constructor(request: object) {
    Object.defineProperty(request, 'ctx', {
      get() {
        throw new Error('This bundle has no ctx, as its folder uses none. Return reply({…}).');
      },
    });
  }
}
