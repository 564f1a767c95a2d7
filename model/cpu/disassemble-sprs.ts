import { sprOf } from './instructions/system.js';
import type { Instruction } from './instructions/table.js';

function namesByNumber(list: string): ReadonlyMap<number, string> {
  const entries = list.split(/\s+/).map((entry) => entry.split(':'));
  return new Map(entries.flatMap(([first, names]) => names!.split(',').map((name, n) => [Number(first) + n, name])));
}

// objdump's names, most of them from later processors. Names after a comma have the numbers that follow.
const BOTH = `1:xer 3:udscr 8:lr,ctr 13:uamr 17:dscr,dsisr,dar 22:dec 25:sdr1,srr0,srr1,cfar,amr 48:pidr 61:iamr 153:fscr
  157:uamor 159:pspb 176:dpdes 180:dawr0,dawr1 186:rpr,ciabr,dawrx0,dawrx1,hfscr 256:vrsave 280:asr 282:ear
  304:hsprg0,hsprg1,hdisr,hdar,spurr,purr,hdec 313:hrmor,hsrr0,hsrr1 318:lpcr,lpidr 336:hmer,hmeer,pcr,heir 349:amor
  464:ptcr 496:usprg0,usprg1 505:urmor,usrr0,usrr1 511:smfctrl 769:ummcr2,ummcra,upmc1,upmc2,upmc3,upmc4,upmc5,upmc6
  779:ummcr0 800:bescrs,bescrsu,bescrr,bescrru,ebbhr,ebbrr,bescr 815:tar,asdr 823:psscr 848:ic,vtb 855:hpsscr 896:ppr
  898:ppr32`;
const READ = namesByNumber(`${BOTH} 4:rtcu,rtcl 136:ctrl 259:usprg3 268:tb,tbu 287:pvr 446:tir 736:usier2,usier3,ummcr3
  768:usier 780:usiar,usdar,ummcr1 1023:pir`);
const WRITTEN = namesByNumber(`${BOTH} 20:rtcu,rtcl 128:tfhar,tfiar,texasr,texasru 152:ctrl 284:tbl,tbu,tbu40
  752:sier2,sier3,mmcr3 784:sier 786:mmcra,pmc1,pmc2,pmc3,pmc4,pmc5,pmc6 795:mmcr0,siar,sdar,mmcr1`);

/** Registers of which there are four, and that go by a name and an index. */
function indexed(number: number): [name: string, index: number] | undefined {
  if (number >= 272 && number < 276) return ['sprg', number - 272];
  if (number < 528 || number >= 544) return undefined;
  return [`${number < 536 ? 'i' : 'd'}bat${'ul'[number & 1]}`, (number >> 1) & 3];
}

/** The simplified form of mfspr, mftb or mtspr, if it has one. */
export function simpleMove(i: Instruction): [mnemonic: string, operands: string] | undefined {
  const number = sprOf(i);
  const reads = i.definition.mnemonic !== 'mtspr';
  const [name = (reads ? READ : WRITTEN).get(number), index] = indexed(number) ?? [];
  if (name === undefined) return undefined;
  if (index === undefined) return [`${reads ? 'mf' : 'mt'}${name}`, 'rD'];
  return reads ? [`mf${name}`, `rD,${index}`] : [`mt${name}`, `${index},rS`];
}
