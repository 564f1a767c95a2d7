import { type BusMode, type BusWidth, describeMode } from '../../../model/protocol/mode.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import type { PinMap } from '../map/pin-map.js';
import type { Survey } from './survey.js';

/** A finding about the mode, and how it was found. */
type Evidence<Setting> = readonly [Setting, why: string];

function widthEvidence({ tenures }: Survey, { signals }: PinMap): Evidence<BusWidth> | undefined {
  const [fours, eights] = [tenures.get(4) ?? 0, tenures.get(8) ?? 0];
  if (eights > 0 && fours === 0) return [32, 'its bursts have eight beats'];
  if (fours > 0 && eights === 0) return [64, 'its bursts have four beats'];
  return signals.dh !== undefined && signals.dl === undefined ? [32, 'it has only 32 data bits'] : undefined;
}

/** The 603e takes DRTRY, asserted as reset ends, for its no-DRTRY strap (9.6.2). */
function drtryEvidence(survey: Survey): Evidence<boolean> | undefined {
  const released = survey.quiet.share(BUS.drtry_n) < 1 && survey.running.share(BUS.drtry_n) * survey.running.cycles < 2;
  return survey.drtryInReset && released
    ? [false, 'DRTRY is asserted as reset ends, and not used afterwards']
    : undefined;
}

/** The mode: as the user says, or else the straps, or else the traffic. Notes tell of any guess or disagreement. */
export function chooseMode(survey: Survey, map: PinMap): { mode: BusMode; notes: string[] } {
  const straps = survey.strappedMode();
  const [width, drtry] = [widthEvidence(survey, map), drtryEvidence(survey)];
  // With data on DL, eight beats are more likely a fault than a mode.
  const likelyWidth = survey.lowHalfUsed ? 64 : width?.[0];
  const mode = {
    bus: map.bus ?? straps.bus ?? likelyWidth ?? 64,
    drtry: map.drtry ?? straps.drtry ?? drtry?.[0] ?? true,
  };
  const notes: string[] = [];
  const strapped = { ...mode, ...straps };
  if (strapped.bus !== mode.bus || strapped.drtry !== mode.drtry) {
    notes.push(
      `Warning: the core's straps say ${describeMode(strapped)}; the mode that was asked for is used instead.`,
    );
  }
  if (width && (width[0] === 64) !== (mode.bus === 64)) {
    notes.push(
      `Warning: the trace looks like a ${width[0]}-bit bus, since ${width[1]}. If it is one, give --bus ${width[0]}.`,
    );
  } else if (width?.[0] === 32 && (map.bus ?? straps.bus) === undefined) {
    notes.push(`Taken as a 32-bit bus, since ${width[1]}; --bus overrides that.`);
  }
  if (drtry && (map.drtry ?? straps.drtry) === undefined) {
    notes.push(`Taken as no-DRTRY mode, since ${drtry[1]}; a map can say drtry: true.`);
  }
  return { mode, notes };
}
