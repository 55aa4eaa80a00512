import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { extname, resolve } from 'node:path';
import { stringifyJson } from '../../core/json';
import { cookieLine } from '../../core/reply/from-reply';
import { stringifyData } from '../../core/rules/json-data';
import { contentTypeOf, isJsonType, isTextType, JSON_TYPE, TEXT_TYPE } from '../../core/rules/media-types';
import type { Cookie } from '../../core/rules/types';
import { bytesOf } from '../../node/bytes';
import type { MockContext } from '../context';
import { lend } from '../lend';

type CookieOptions = Omit<Cookie, 'value' | 'expires' | 'sameSite'> & {
  expires?: Date;
  sameSite?: string | boolean;
  signed?: boolean;
};
type Sender = (body?: unknown) => unknown;

/** Express's response methods, over a Koa context. */
export class ExpressReply {
  next: (error?: unknown) => void = () => {};
  private isSent = false;
  private onSent: (() => void) | undefined;
  private readonly res: ServerResponse & Record<'json' | 'send', Sender>;
  private readonly unwrapped: Sender[];

  constructor(private readonly ctx: MockContext) {
    const res = ctx.res as ExpressReply['res'];
    this.res = res;
    const methods = Object.entries({ ...this.headMethods(), ...this.bodyMethods() } as Record<string, Sender>).map(
      ([name, method]) => [
        name,
        (...parameters: unknown[]) => {
          Reflect.apply(method, undefined, parameters);
          return res;
        },
      ],
    );
    lend(ctx, res, { ...Object.fromEntries(methods), locals: ctx.state, get: res.getHeader.bind(res) });
    this.unwrapped = [res.json, res.send];
    res.once('close', () => this.onSent?.());
  }

  whenSent(callback: () => void): void {
    this.onSent = callback;
    if (this.res.closed) callback();
  }

  /** Middleware that wraps `res.json` or `res.send` expects the route to call them. As in Express, no stream does. */
  sendThroughWrappers(): Promise<void> | undefined {
    const { ctx, res } = this;
    if (this.isSent || res.headersSent || (res.json === this.unwrapped[0] && res.send === this.unwrapped[1]))
      return undefined;
    const { body, type } = ctx;
    if (body === undefined || typeof body?.pipe === 'function') return undefined;
    return new Promise((resolve) => {
      this.whenSent(resolve);
      if (!Buffer.isBuffer(body) && isJsonType(type)) res.json(body);
      else res.send(isTextType(type) && isUtf8(Buffer.from(body)) ? String(body) : body);
    });
  }

  private finish(body: unknown, type?: string): void {
    const { ctx, res } = this;
    ctx.status = res.statusCode;
    if (type && !res.hasHeader('content-type')) ctx.set('content-type', type);
    ctx.body = body;
    this.isSent = true;
    this.onSent?.();
  }

  private headMethods(): object {
    const { ctx } = this;
    const set = (name: string | Record<string, string>, value?: string | string[]): void =>
      typeof name === 'string' ? ctx.set(name, value ?? '') : ctx.set(name);
    const type = (given: string): void => ctx.set('content-type', contentTypeOf(given));
    const cookie = (
      name: string,
      value: unknown,
      { maxAge, expires, sameSite, signed, ...rest }: CookieOptions = {},
    ): void => {
      if (signed)
        throw new Error(
          'res.cookie() cannot sign here. Sign the value yourself, as with the cookie-signature package.',
        );
      const text = typeof value === 'object' ? `j:${stringifyJson(value)}` : String(value);
      const seconds = maxAge === undefined ? undefined : Math.floor(maxAge / 1000);
      const site = (sameSite === true ? 'strict' : sameSite ? sameSite.toLowerCase() : undefined) as Cookie['sameSite'];
      ctx.append(
        'set-cookie',
        cookieLine(name, { ...rest, value: text, maxAge: seconds, expires: expires?.toISOString(), sameSite: site }),
      );
    };
    return {
      ...{ set, header: set, type, contentType: type, cookie },
      append: ctx.append.bind(ctx),
      vary: ctx.vary.bind(ctx),
      attachment: ctx.attachment.bind(ctx),
      status(code: number): void {
        ctx.status = code;
      },
      location: (url: string) => ctx.set('location', encodeURI(url).replace(/%25([\da-f]{2})/gi, '%$1')),
      links(links: Record<string, string>): void {
        const lines = Object.entries(links).map(([relation, url]) => `<${url}>; rel="${relation}"`);
        ctx.set('link', [ctx.response.get('link') || [], lines].flat().join(', '));
      },
      clearCookie: (name: string, { expires: _, ...rest }: CookieOptions = {}) =>
        cookie(name, '', { ...rest, maxAge: 0 }),
    };
  }

  private bodyMethods(): object {
    const { ctx, res } = this;
    const sendAs = (text: string, type: string): void => {
      if (!res.hasHeader('content-type')) ctx.set('content-type', type);
      res.send(text);
    };
    const sendFile = (file: string, options?: { root?: string }): void => {
      const stream = createReadStream(resolve(options?.root ?? '', file)).on('error', () => {});
      this.finish(stream, contentTypeOf(extname(file) || 'bin'));
    };
    return {
      sendFile,
      json: (value: unknown) => sendAs(stringifyData(value), JSON_TYPE),
      jsonp(value: unknown): void {
        const callback = String([ctx.request.query.callback ?? ''].flat()[0]).replace(/[^[\]\w$.]/g, '');
        ctx.set('x-content-type-options', 'nosniff');
        if (callback) ctx.set('content-type', 'text/javascript; charset=utf-8');
        const json = stringifyData(value);
        sendAs(callback ? `/**/ typeof ${callback} === 'function' && ${callback}(${json});` : json, JSON_TYPE);
      },
      send: (body: unknown = '') => {
        if (typeof body === 'string') this.finish(body, 'text/html; charset=utf-8');
        else if (body === null || bytesOf(body)) this.finish(bytesOf(body) ?? '');
        else res.json(body);
      },
      sendStatus(code: number): void {
        ctx.status = code;
        ctx.set('content-type', TEXT_TYPE);
        res.send(ctx.message);
      },
      download(file: string, name?: unknown): void {
        ctx.attachment(typeof name === 'string' ? name : file);
        sendFile(file);
      },
      format: ({ default: otherwise, ...byType }: Record<string, () => void>) => {
        const chosen = ctx.accepts(Object.keys(byType));
        ctx.vary('Accept');
        if (chosen) ctx.set('content-type', contentTypeOf(chosen));
        const respond = chosen ? byType[chosen] : otherwise;
        if (respond) respond();
        else this.next(Object.assign(new Error('Not Acceptable'), { status: 406 }));
      },
      redirect: (first: number | string, url?: string) => {
        ctx.redirect(url ?? String(first));
        ctx.status = typeof first === 'number' ? first : 302;
        this.finish(ctx.body);
      },
      render(): never {
        throw new Error(
          'res.render() is not offered, as there are no views. Render the text yourself, and give it to res.send().',
        );
      },
    };
  }
}
