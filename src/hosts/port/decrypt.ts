import { createServer, type RequestListener } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { codeOf } from '../../core/errors';
import type { Engine } from '../../pipeline/engine';
import { HostCertificates } from '../../tls/host-certificates';
import { hostnameOf, portOf } from '../../upstream/address';
import { SERVER_OPTIONS } from './port';

/** The first byte of every TLS connection (RFC 8446 §5.1). */
const TLS_HANDSHAKE = 22;
const certificates = new WeakMap<Engine, HostCertificates>();

/** Plays the part of `target` on an accepted CONNECT, in TLS or plain HTTP, whichever the client begins. */
export function intercept(engine: Engine, socket: Socket, target: URL, handle: RequestListener): void {
  const host = `${target.hostname}:${portOf(target)}`;
  socket.once('readable', () => {
    const first: Buffer | null = socket.read();
    if (!first) return void socket.destroy();
    socket.unshift(first);
    if (first[0] !== TLS_HANDSHAKE) return serve(socket, new URL(`http://${host}`).origin, handle);
    decrypt(engine, socket, target).then(
      (secure) => serve(secure, target.origin, handle),
      (error) => {
        engine.log.error(error);
        socket.destroy();
      },
    );
  });
}

async function decrypt(engine: Engine, socket: Socket, target: URL): Promise<TLSSocket> {
  const issued = certificates.get(engine) ?? new HostCertificates();
  certificates.set(engine, issued);
  const secureContext = await issued.contextFor(hostnameOf(target));
  return new TLSSocket(socket, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] }).on('error', (error) => {
    if (/ALERT_.*(UNKNOWN_CA|CERTIFICATE)/.test(codeOf(error) ?? ''))
      engine.log.warn(
        `A client refused the certificate for ${target.host}. Make it trust /.cert/ca.crt, or list the host in "proxyTunnel".`,
      );
    socket.destroy();
  });
}

/** Each request is handed on as if it had been sent to the proxy with its whole URL. */
function serve(socket: Socket, origin: string, handle: RequestListener): void {
  if (socket.destroyed) return;
  createServer(SERVER_OPTIONS, (req, res) => {
    if (req.url?.startsWith('/')) req.url = origin + req.url;
    handle(req, res);
  }).emit('connection', socket);
}
