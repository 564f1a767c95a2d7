// The public surface. Every release must keep all of it, so add a name only when users cannot do without it.

import './env/test-host.js';

export type { TransactionRequest, TransactionResult } from '../model/bus/raw-queue.js';
export type { LineState } from '../model/cache/cache-array.js';
export { type CoreState, G2Core } from '../model/core.js';
export {
  AlignmentError,
  BreakpointError,
  CheckstopError,
  HardResetError,
  MachineCheckError,
  OperationError,
  TransferError,
} from '../model/errors.js';
export type { CoreOptions } from '../model/options.js';
export type { AccessOptions } from '../model/program/instructions.js';
export type { AddressRange } from '../model/protocol/address-space.js';
export type { BusMode, BusWidth } from '../model/protocol/mode.js';
export { type TransferName, type TransferType, TT, transferType } from '../model/protocol/transfer-type.js';
export { HID0, HID2, MSR, type RegisterName } from '../model/registers.js';
export type { CoreEvents, ExceptionEvent } from '../model/sideband/events.js';
export type { ScanRegister } from '../model/sideband/tap.js';
export type { CorePins } from '../model/signals/core-pins.js';
export { PINS, type PinInfo, type PinName } from '../model/signals/pin-table.js';
export type { ControlWire, DrivenControlWire, DrivenWire, Wire } from '../model/signals/wire.js';
export { InputError } from '../waves/files/input-error.js';
export type { ArbiterOptions, DataGrant } from './agents/arbiter.js';
export type { Device } from './agents/devices/device.js';
export { Uart16550, type UartOptions } from './agents/devices/uart16550.js';
export { JtagDriver } from './agents/jtag-driver.js';
export type { BenchCore } from './agents/master-socket.js';
export type { MemoryOptions } from './agents/memory.js';
export type { Part, Port } from './agents/part.js';
export type { MemoryResponse } from './agents/response.js';
export type { Cause, Report, Transaction, Violation } from './check/results.js';
export { attach } from './cosim/attach/attach.js';
export type { AttachBench } from './cosim/attach/attach-bench.js';
export type { AttachOptions } from './cosim/attach/options.js';
export { type ComplianceOptions, type ComplianceResult, compliance } from './cosim/compliance/compliance.js';
export { type CosimOptions, cosim } from './cosim/cosim.js';
export type { CosimBench } from './cosim/cosim-bench.js';
export type { RtlSignal } from './cosim/exchange/rtl-signal.js';
export type { PortMap } from './cosim/ports/port-map.js';
export { Bench, type BenchEvents } from './env/bench.js';
export { TimeoutError } from './env/clock.js';
export type { Injection } from './env/faults/injector.js';
export type { BenchOptions } from './env/options.js';
export { ProtocolError } from './env/protocol-error.js';
export type { WaveformWindow } from './env/waveform-window.js';
export { type Firmware, loadFirmware } from './stimulus/firmware/firmware.js';
export { FirmwareError } from './stimulus/firmware/firmware-error.js';
export type { TracedInstruction } from './stimulus/firmware/instruction-trace.js';
export type { FirmwareOptions } from './stimulus/firmware/options.js';
export { BUSY_SYSTEM, type RandomOptions } from './stimulus/random/options.js';
export { runRandom } from './stimulus/random/random-steps.js';
export { readScenario, runScenario, type Scenario } from './stimulus/scenarios/scenario.js';
export { playVectorFile, type VectorResult } from './stimulus/vectors/play.js';
export { type CheckTraceOptions, checkTrace, type TraceReport } from './trace/check-trace.js';
export type { PinMap } from './trace/map/pin-map.js';
export type { TraceStart } from './trace/survey/start.js';
