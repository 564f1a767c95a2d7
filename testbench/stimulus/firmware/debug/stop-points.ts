export type WatchKind = 'watch' | 'rwatch' | 'awatch';

export interface Watchpoint {
  readonly kind: WatchKind;
  readonly address: number;
  readonly length: number;
}

/** Breakpoints and watchpoints, by effective address. They are compared, and never written into memory. */
export class StopPoints {
  /** Software and hardware breakpoints differ only in their name, but GDB may set both at one address. */
  readonly software = new Set<number>();
  readonly hardware = new Set<number>();
  /** By the text with which GDB set them. */
  readonly watchpoints = new Map<string, Watchpoint>();

  breakpointAt(address: number): 'swbreak' | 'hwbreak' | undefined {
    return this.software.has(address) ? 'swbreak' : this.hardware.has(address) ? 'hwbreak' : undefined;
  }

  watchpointAt(address: number, size: number, stores: boolean): Watchpoint | undefined {
    for (const each of this.watchpoints.values()) {
      const overlaps = address < each.address + each.length && each.address < address + size;
      if (overlaps && each.kind !== (stores ? 'rwatch' : 'watch')) return each;
    }
    return undefined;
  }

  addAll({ software, hardware, watchpoints }: StopPoints): void {
    for (const address of software) this.software.add(address);
    for (const address of hardware) this.hardware.add(address);
    for (const [key, watchpoint] of watchpoints) this.watchpoints.set(key, watchpoint);
  }

  clear(): void {
    for (const points of [this.software, this.hardware, this.watchpoints]) points.clear();
  }
}
