// Holds GDB's socket, so that the main thread can block in the middle of a bus clock and still be reached.
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { type MessagePort, workerData } from 'node:worker_threads';

export interface SocketSetup {
  readonly port: number;
  readonly channel: MessagePort;
  /** Counts the events that have been sent. */
  readonly doorbell: Int32Array;
}

export type SocketEvent =
  | { readonly kind: 'listening'; readonly port: number }
  | { readonly kind: 'refused'; readonly code: string }
  | { readonly kind: 'data'; readonly text: string }
  | { readonly kind: 'connected' | 'closed' };

/** Text to send, or an order to end the connection, or the thread too. */
export type SocketOrder = string | { readonly end: 'connection' | 'all' };

/** How long GDB is given to read the last packet and hang up. */
const LINGER_MS = 1000;

const { port, channel, doorbell } = workerData as SocketSetup;
let client: Socket | undefined;

function tell(event: SocketEvent): void {
  channel.postMessage(event);
  Atomics.add(doorbell, 0, 1);
  Atomics.notify(doorbell, 0);
}

function accept(socket: Socket): void {
  socket.on('error', () => socket.destroy());
  if (client) {
    socket.destroy();
    return;
  }
  client = socket.setNoDelay().setEncoding('latin1');
  socket.on('data', (text: string) => socket === client && tell({ kind: 'data', text }));
  socket.on('close', () => {
    if (socket !== client) return;
    client = undefined;
    tell({ kind: 'closed' });
  });
  tell({ kind: 'connected' });
}

const server = createServer(accept);
server.on('error', ({ code, message }: NodeJS.ErrnoException) => tell({ kind: 'refused', code: code ?? message }));
server.listen(port, '127.0.0.1', () => tell({ kind: 'listening', port: (server.address() as AddressInfo).port }));

channel.on('message', (order: SocketOrder) => {
  if (typeof order === 'string') {
    client?.write(order, 'latin1');
    return;
  }
  const leaving = client;
  client = undefined;
  leaving?.end();
  setTimeout(() => leaving?.destroy(), LINGER_MS).unref();
  if (order.end === 'connection') return;
  server.close();
  channel.close();
});
