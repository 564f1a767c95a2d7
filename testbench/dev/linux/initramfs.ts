// The `newc` cpio archive that the kernel unpacks. Writing it here needs no root for the device nodes.

export const MODE = { folder: 0o040755, program: 0o100755, characterDevice: 0o020600 } as const;

export interface ArchiveEntry {
  readonly name: string;
  readonly mode: number;
  readonly data?: Uint8Array;
  readonly device?: readonly [major: number, minor: number];
}

function padded(bytes: Uint8Array): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

function record({ name, mode, data = new Uint8Array(), device = [0, 0] }: ArchiveEntry, index: number): Buffer {
  const [user, group, links, time, checksum] = [0, 0, 1, 0, 0];
  const fields = [
    index + 1,
    mode,
    user,
    group,
    links,
    time,
    data.length,
    0,
    0,
    ...device,
    Buffer.byteLength(name) + 1,
    checksum,
  ];
  const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
  return Buffer.concat([padded(Buffer.from(header)), padded(data)]);
}

export function cpioArchive(entries: readonly ArchiveEntry[]): Buffer {
  return Buffer.concat([...entries, { name: 'TRAILER!!!', mode: 0 }].map(record));
}
