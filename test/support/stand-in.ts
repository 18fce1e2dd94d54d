import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Request {
  method: string;
  /** With the query. */
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
  /** The status that was sent, once there is one. */
  status?: number;
}

export interface Reply {
  /** @default 200 */
  status?: number;
  headers?: Record<string, string>;
  /** Text and bytes are sent as they are, and anything else as JSON. */
  body?: unknown;
  /**
   * - `hang`: never answers. `reset`: drops the connection without answering.
   * - `stall`: sends half of the body, then nothing. `trickle`: sends half, then a space now and then, for ever.
   * - `cut`: sends half, then drops the connection. `short`: sends half, then ends as if that were all.
   */
  delivery?: 'hang' | 'reset' | 'stall' | 'trickle' | 'cut' | 'short';
}

export type Handler = (request: Request) => Reply | Promise<Reply>;

/** Turns the reply that a request would have had into a faulty one. */
export type Fault = (reply: Reply, request: Request) => Reply;

const delivered = (delivery: Reply['delivery']) => (reply: Reply) => ({ ...reply, delivery });

export const faults = {
  status:
    (status: number, headers: Record<string, string> = {}, body: unknown = '') =>
    () => ({ status, headers, body }),
  hang: delivered('hang'),
  reset: delivered('reset'),
  stall: delivered('stall'),
  trickle: delivered('trickle'),
  cut: delivered('cut'),
  short: delivered('short'),
  html: () => ({
    headers: { 'content-type': 'text/html' },
    body: '<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>',
  }),
  redirectToItself: (_: Reply, { url }: Request) => ({ status: 302, headers: { location: url.href } }),
};

export interface Injection {
  /** How many requests fail. `Infinity` lasts until `heal`. @default 1 */
  times?: number;
  /** How many matching requests go through first. @default 0 */
  after?: number;
  /** @default every request */
  when?: (request: Request) => boolean;
}

export type StandIn = Awaited<ReturnType<typeof startStandIn>>;

/** An HTTP server on a free loopback port, with a log of requests and faults on demand. Close it when done. */
export async function startStandIn(handler: Handler, now = () => Date.now()) {
  const requests: Request[] = [];
  let injected: (Required<Injection> & { fault: Fault })[] = [];

  const server = createServer(async (incoming, outgoing) => {
    let body = '';
    incoming.on('data', (chunk) => (body += chunk));
    await new Promise((resolve) => incoming.on('end', resolve));
    const url = new URL(origin + incoming.url);
    const request: Request = { method: incoming.method!, url, headers: incoming.headers, body };
    requests.push(request);
    const due = injected.find((one) => one.times > 0 && one.when(request) && one.after-- <= 0);
    if (due) due.times--;
    const normal = await handler(request);
    const reply = due ? due.fault(normal, request) : normal;
    request.status = reply.status ?? 200;
    // Node's own Date header would ignore a test's clock.
    outgoing.setHeader('date', new Date(now()).toUTCString());
    send(reply, outgoing);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url: origin,
    requests,
    inject(fault: Fault, { times = 1, after = 0, when = () => true }: Injection = {}) {
      injected.push({ fault, times, after, when });
    },
    heal() {
      injected = [];
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

function send({ status = 200, headers, body = '', delivery }: Reply, outgoing: ServerResponse) {
  if (delivery === 'hang') return;
  if (delivery === 'reset') return void outgoing.socket?.resetAndDestroy();
  const isJson = typeof body !== 'string' && !(body instanceof Uint8Array);
  const bytes = Buffer.from(isJson ? JSON.stringify(body) : (body as string));
  outgoing.setHeader('content-type', isJson ? 'application/json' : 'text/plain');
  outgoing.writeHead(status, headers);
  if (!delivery) return void outgoing.end(bytes);

  outgoing.write(bytes.subarray(0, bytes.length >> 1), () => delivery === 'cut' && outgoing.destroy());
  if (delivery === 'short') outgoing.end();
  if (delivery === 'trickle') {
    const timer = setInterval(() => outgoing.write(' '), 10);
    outgoing.on('close', () => clearInterval(timer));
  }
}
