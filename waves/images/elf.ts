import { InputError } from '../files/input-error.js';
import { addressText, type Image, type Segment } from './image.js';
import { type ImageSymbol, Symbols } from './symbols.js';

export const ELF_MAGIC = '\x7fELF';

const POWERPC = 20;
const MACHINES: Readonly<Record<number, string>> = {
  2: 'SPARC',
  3: 'x86',
  4: 'the 68000',
  8: 'MIPS',
  21: '64-bit PowerPC',
  40: 'ARM',
  62: 'x86-64',
  183: 'AArch64',
  189: 'MicroBlaze',
  243: 'RISC-V',
};
const BYTES = { header: 52, programHeader: 32, sectionHeader: 40, symbol: 16 } as const;
const FILE_TYPE = { relocatable: 1, executable: 2, positionIndependent: 3 } as const;
const SEGMENT_TYPE = { load: 1, interpreter: 3 } as const;
const SECTION = { symbols: 2, allocated: 2, absolute: 0xfff1 } as const;
/** Symbols of a type above this name sections and files. */
const FUNCTION = 2;
/** More than any G2 system has. A larger segment comes from a damaged file. */
const MOST_SEGMENT_BYTES = 2 ** 30;

interface Section {
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

interface ProgramHeader {
  readonly type: number;
  readonly offset: number;
  readonly virtual: number;
  readonly physical: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

/** A 32-bit PowerPC ELF file of either byte order. */
class ElfFile {
  readonly #name: string;
  readonly #bytes: Buffer;
  readonly #little: boolean;

  constructor(name: string, bytes: Buffer) {
    this.#name = name;
    this.#bytes = bytes;
    this.#little = bytes[5] === 1;
  }

  image(): Image {
    this.#checkKind();
    const headers = this.#programHeaders();
    const sections = this.#sections();
    if (headers.some(({ type }) => type === SEGMENT_TYPE.interpreter)) {
      throw this.#error('it is linked dynamically, for an operating system. Link it with -static -nostdlib.');
    }
    const loaded = headers.filter(({ type, memorySize }) => type === SEGMENT_TYPE.load && memorySize > 0);
    if (loaded.length === 0) throw this.#error('it has nothing to load. Check the linker script.');
    const entry = this.#word(24);
    const home = loaded.find(({ virtual, memorySize }) => entry >= virtual && entry - virtual < memorySize);
    if (entry & 3) throw this.#error(`its entry, ${addressText(entry)}, is not a multiple of 4.`);
    return {
      name: this.#name,
      segments: loaded.flatMap((header) => this.#segment(header, sections)).sort((a, b) => a.address - b.address),
      // Translation is off after reset, so a program that is linked elsewhere starts where it was put.
      entry: home ? entry - home.virtual + home.physical : entry,
      littleEndian: this.#little,
      symbols: new Symbols(
        sections.flatMap((section) => (section.type === SECTION.symbols ? this.#symbols(section, sections) : [])),
      ),
    };
  }

  #checkKind(): void {
    this.#part(0, BYTES.header, 'its header');
    const machine = this.#half(18);
    if (machine !== POWERPC || this.#bytes[4] !== 1) {
      const built = MACHINES[machine] ?? (machine === POWERPC ? '64 bits' : `machine ${machine}`);
      throw this.#error(
        `it is built for ${built}, not for 32-bit PowerPC. Build it with a compiler such as powerpc-linux-gnu-gcc.`,
      );
    }
    const type = this.#half(16);
    if (type === FILE_TYPE.relocatable) throw this.#error('it is an object file. Link it first.');
    if (type === FILE_TYPE.positionIndependent)
      throw this.#error(
        'it is position-independent, and nothing here would relocate it. Link it with -static -no-pie.',
      );
    if (type !== FILE_TYPE.executable) throw this.#error('it is no executable.');
  }

  /** The offsets of a table's entries. */
  #table(offset: number, size: number, count: number, least: number, what: string): number[] {
    if (count > 0 && size < least) throw this.#error(`${what} are damaged.`);
    this.#part(offset, size * count, what);
    return Array.from({ length: count }, (_, n) => offset + n * size);
  }

  #programHeaders(): ProgramHeader[] {
    return this.#table(this.#word(28), this.#half(42), this.#half(44), BYTES.programHeader, 'its program headers').map(
      (at) => ({
        type: this.#word(at),
        offset: this.#word(at + 4),
        virtual: this.#word(at + 8),
        physical: this.#word(at + 12),
        fileSize: this.#word(at + 16),
        memorySize: this.#word(at + 20),
      }),
    );
  }

  #sections(): Section[] {
    return this.#table(this.#word(32), this.#half(46), this.#half(48), BYTES.sectionHeader, 'its section headers').map(
      (at) => ({
        type: this.#word(at + 4),
        flags: this.#word(at + 8),
        address: this.#word(at + 12),
        offset: this.#word(at + 16),
        size: this.#word(at + 20),
        link: this.#word(at + 24),
      }),
    );
  }

  #segment(
    { offset, virtual, physical, fileSize, memorySize }: ProgramHeader,
    sections: readonly Section[],
  ): Segment[] {
    const where = `its segment at ${addressText(physical)}`;
    if (fileSize > memorySize || memorySize > MOST_SEGMENT_BYTES)
      throw this.#error(`${where} has a size that cannot be right.`);
    const contents = fileSize === 0 ? new Uint8Array() : this.#part(offset, fileSize, where);
    // The linker often pads a segment down to a page boundary, with the file's headers, which are no part of the program.
    const starts = sections.flatMap(({ flags, address, size }) =>
      flags & SECTION.allocated && size > 0 && address >= virtual && address - virtual < memorySize
        ? [address - virtual]
        : [],
    );
    const start = offset === 0 && starts.length > 0 ? Math.min(...starts) : 0;
    // A segment that is kept in ROM and copied to RAM has its .bss in RAM alone, and its start-up code clears that.
    const data = new Uint8Array(Math.max(start, virtual === physical ? memorySize : fileSize));
    data.set(contents);
    return data.length > start ? [{ address: physical + start, data: data.subarray(start) }] : [];
  }

  #symbols({ offset, size, link }: Section, sections: readonly Section[]): ImageSymbol[] {
    const strings = sections[link];
    if (!strings) throw this.#error('its symbol table is damaged.');
    const names = this.#part(strings.offset, strings.size, 'its symbols');
    return this.#table(offset, BYTES.symbol, Math.floor(size / BYTES.symbol), BYTES.symbol, 'its symbols').flatMap(
      (at) => {
        const [start, info, index] = [this.#word(at), this.#bytes[at + 12]!, this.#half(at + 14)];
        const section = sections[index];
        if (
          start === 0 ||
          (info & 15) > FUNCTION ||
          (index !== SECTION.absolute && !(section && section.flags & SECTION.allocated))
        )
          return [];
        return {
          name: names.toString('utf8', start, Math.max(start, names.indexOf(0, start))),
          address: this.#word(at + 4),
          size: this.#word(at + 8),
          sectionEnd: section ? section.address + section.size : 0,
          global: info >> 4 !== 0,
        };
      },
    );
  }

  #part(offset: number, size: number, what: string): Buffer {
    const { length } = this.#bytes;
    if (size === 0 || offset + size <= length) return this.#bytes.subarray(offset, offset + size);
    throw this.#error(
      `it has been cut short: it has ${length} bytes, and ${what} should end at ${offset + size}. Build or copy it again.`,
    );
  }

  #word(at: number): number {
    return this.#little ? this.#bytes.readUInt32LE(at) : this.#bytes.readUInt32BE(at);
  }

  #half(at: number): number {
    return this.#little ? this.#bytes.readUInt16LE(at) : this.#bytes.readUInt16BE(at);
  }

  #error(text: string): InputError {
    return new InputError(`${this.#name}: ${text}`);
  }
}

export function readElf(name: string, bytes: Buffer): Image {
  return new ElfFile(name, bytes).image();
}
