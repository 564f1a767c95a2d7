import { once } from 'node:events';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { InputError } from '../../../../waves/files/input-error.js';
import { builtModule } from '../../../../waves/files/package-path.js';
import { SECOND_THREAD } from '../../../../waves/files/second-thread.js';
import type { SocketEvent, SocketOrder, SocketSetup } from './socket-worker.js';

export const MOST_PACKET_BYTES = 0x4000;
const CTRL_C = '\x03';
const CAUSES: Readonly<Record<string, string>> = { EADDRINUSE: 'it is in use', EACCES: 'permission is denied' };

export type Request = { readonly packet: string } | 'interrupt' | 'connected' | 'closed';

function checksum(text: string): string {
  const sum = Buffer.from(text, 'latin1').reduce((total, byte) => total + byte, 0);
  return (sum & 0xff).toString(16).padStart(2, '0');
}

/** The packets of GDB's remote serial protocol, on a TCP port of the loopback address. One GDB is served at a time. */
export class Connection {
  /** Called from the event loop when requests have come. */
  onRequest: () => void = () => {};
  acknowledges = true;
  port = 0;

  readonly #channel: MessagePort;
  readonly #doorbell = new Int32Array(new SharedArrayBuffer(4));
  readonly #worker: Worker;
  readonly #requests: Request[] = [];
  #unread = '';
  #lastSent = '';

  private constructor(port: number) {
    const { port1, port2 } = new MessageChannel();
    const workerData: SocketSetup = { port, channel: port2, doorbell: this.#doorbell };
    this.#channel = port1;
    this.#worker = new Worker(builtModule('gdb-worker'), { ...SECOND_THREAD, workerData, transferList: [port2] });
  }

  /** Port 0 is any free one. */
  static async listen(port: number): Promise<Connection> {
    const connection = new Connection(port);
    await new Promise<void>((resolve, reject) => {
      connection.#worker.on('error', reject);
      connection.#channel.on('message', (event: SocketEvent) => {
        if (event.kind === 'listening') resolve();
        if (event.kind !== 'refused') return connection.#note(event, true);
        const cause = CAUSES[event.code] ?? event.code;
        connection.#order({ end: 'all' });
        reject(new InputError(`--gdb cannot listen on port ${port}: ${cause}. Choose another, or 0 for any free one.`));
      });
    });
    return connection;
  }

  /** The next request, if it has come. It is left for `next`. */
  peek(): Request | undefined {
    return this.#requests[0];
  }

  /** Blocks the thread until there is a request. */
  next(): Request {
    while (this.#requests.length === 0) {
      const rung = Atomics.load(this.#doorbell, 0);
      const received = receiveMessageOnPort(this.#channel);
      if (received) this.#note(received.message as SocketEvent, false);
      else Atomics.wait(this.#doorbell, 0, rung);
    }
    return this.#requests.shift()!;
  }

  send(packet: string): void {
    this.#lastSent = `$${packet}#${checksum(packet)}`;
    this.#order(this.#lastSent);
  }

  hangUp(): void {
    this.#order({ end: 'connection' });
  }

  /** Resolves when all has been sent, and the port is free. */
  async close(): Promise<void> {
    this.onRequest = () => {};
    this.#order({ end: 'all' });
    await once(this.#worker, 'exit');
  }

  #order(order: SocketOrder): void {
    this.#channel.postMessage(order);
  }

  #note(event: SocketEvent, tells: boolean): void {
    if (event.kind === 'listening') this.port = event.port;
    if (event.kind === 'data') this.#parse(this.#unread + event.text);
    if (event.kind === 'connected') [this.acknowledges, this.#unread, this.#lastSent] = [true, '', ''];
    if (event.kind === 'connected' || event.kind === 'closed') this.#requests.push(event.kind);
    if (tells) this.onRequest();
  }

  #parse(text: string): void {
    let at = 0;
    for (; at < text.length; at++) {
      if (text[at] === CTRL_C) this.#requests.push('interrupt');
      if (text[at] === '-' && this.acknowledges) this.#order(this.#lastSent);
      if (text[at] !== '$') continue;
      const end = text.indexOf('#', at);
      if (end < 0 || end + 3 > text.length) break;
      const packet = text.slice(at + 1, end);
      const whole = text.slice(end + 1, end + 3).toLowerCase() === checksum(packet);
      if (this.acknowledges) this.#order(whole ? '+' : '-');
      if (whole) this.#requests.push({ packet });
      at = end + 2;
    }
    this.#unread = text.length - at > 2 * MOST_PACKET_BYTES ? '' : text.slice(at);
  }
}
