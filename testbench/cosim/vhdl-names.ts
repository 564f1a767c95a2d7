import type { ReadyOptions } from './exchange/start-up.js';
import type { RtlSettings } from './options.js';
import type { RtlPort } from './simulators/simulator.js';

/** VHDL's names have no case, so the ports that the options name are respelt as the entity has them. */
export function inDeclaredCase<System extends ReadyOptions>(
  settings: RtlSettings,
  system: System,
  ports: readonly RtlPort[],
): [RtlSettings, System] {
  if (settings.sim !== 'ghdl') return [settings, system];
  const declared = new Map(ports.map(({ name }) => [name.toLowerCase(), name]));
  const respell = (name: string): string => declared.get(name.toLowerCase()) ?? name;
  const keys = <T>(record: Readonly<Record<string, T>> = {}): Record<string, T> =>
    Object.fromEntries(Object.entries(record).map(([name, value]) => [respell(name), value]));
  const { tie, clocks, map } = settings;
  const { ready } = system;
  return [
    { ...settings, tie: keys(tie), clocks: keys(clocks), map: { ...map, ports: keys(map.ports) } },
    typeof ready === 'string' ? { ...system, ready: ready.replace(/[^!]+/, respell) } : system,
  ];
}
