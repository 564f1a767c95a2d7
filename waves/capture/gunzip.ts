import { InputError } from '../files/input-error.js';

/** Gzip packs up to a thousandfold, so this bounds what one slice unpacks to. */
const PACKED_SLICE = 1 << 14;

/** Feeds zlib by hand, since a piped stream that fails drops what it has already unpacked. */
export async function* gunzipped(
  name: string,
  chunks: AsyncIterable<Buffer>,
  onCutShort: () => void,
): AsyncIterable<Buffer> {
  const gunzip = (await import('node:zlib')).createGunzip({ chunkSize: 1 << 18 });
  const unpacked: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let closed = false;
  let wake = (): void => {};
  gunzip.on('data', (chunk: Buffer) => unpacked.push(chunk));
  gunzip.on('error', (error) => {
    failure = error;
  });
  gunzip.on('close', () => {
    closed = true;
    wake();
  });
  const feed = (slice?: Buffer) =>
    new Promise<void>((resolve) => {
      wake = resolve;
      if (closed) resolve();
      else if (slice) gunzip.write(slice, () => resolve());
      else gunzip.end();
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length && !closed; at += PACKED_SLICE) {
        await feed(chunk.subarray(at, at + PACKED_SLICE));
        yield* unpacked.splice(0);
      }
      if (closed) break;
    }
    await feed();
    yield* unpacked;
  } finally {
    gunzip.destroy();
  }
  if (failure?.code === 'Z_BUF_ERROR') onCutShort();
  else if (failure) {
    throw new InputError(
      `${name}: the gzip data is damaged near byte ${gunzip.bytesWritten} (${failure.message}). Copy or compress it again.`,
    );
  }
}
