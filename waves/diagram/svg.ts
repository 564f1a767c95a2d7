import { createRequire } from 'node:module';
import { labelsOf } from './wave.js';
import { type Caption, rowsOf, type WaveGroup, type WaveJson } from './wave-json.js';

type Attributes = Record<string, string | number>;
/** An XML element as WaveDrom builds it. */
type Element = [tag: string, ...content: (Attributes | Element | string)[]];

interface WaveDrom {
  renderAny(index: number, source: WaveJson, skins: unknown): Element;
  waveSkin: unknown;
  onml: { stringify(element: Element): string };
}

interface SvgOptions {
  /** Columns to tint, counted from 0 at the left. */
  readonly highlight?: readonly number[];
}

const CYCLE_WIDTH = 40;
const LANE_HEIGHT = 30;
/** A generous width for one character of a caption. */
const CHARACTER_WIDTH = 7.5;
/** WaveDrom reads `<b>` and the like in any text as markup, so `<` passes through it as this noncharacter. */
const HIDDEN_BRACKET = '\ufdd0';

const hide = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, ' ').replaceAll('<', HIDDEN_BRACKET);

function hideInLanes(lanes: WaveGroup): WaveGroup {
  return lanes.map((lane) => {
    if (typeof lane === 'string') return hide(lane);
    if (Array.isArray(lane)) return hideInLanes(lane);
    const { wave, period, phase } = lane;
    const node = lane.node?.replace(/[^\p{L}\p{N}]/gu, '.');
    return {
      name: hide(lane.name ?? ''),
      wave: wave || undefined,
      data: labelsOf(lane).map(hide),
      period,
      phase,
      node,
    };
  });
}

function hideInCaption(caption: Caption | undefined): Caption | undefined {
  return caption && { ...caption, text: caption.text && hide(caption.text) };
}

/** An edge is `a->b label`: only the label is text. */
const hideInEdge = (edge: string): string => edge.trim().replace(/\s.*/s, hide);

function* elementsIn(element: Element): Generator<Element> {
  yield element;
  for (const child of element) if (Array.isArray(child)) yield* elementsIn(child);
}

const attributesOf = (element: Element): Attributes => (element[1] ?? {}) as Attributes;

/** The skin defines some 200 shapes, of which a diagram uses a dozen. */
function dropUnusedShapes(svg: Element): void {
  const elements = [...elementsIn(svg)];
  const used = new Set(elements.map((element) => attributesOf(element)['xlink:href']));
  const definitions = elements.find(([tag]) => tag === 'defs')!;
  const isUsed = (child: Element[number]): boolean =>
    !Array.isArray(child) || child[0] !== 'g' || used.has(`#${attributesOf(child).id}`);
  definitions.splice(0, definitions.length, ...definitions.filter(isUsed));
}

function tint(svg: Element, diagram: WaveJson, columns: readonly number[]): void {
  const lanes = [...elementsIn(svg)].find((element) => attributesOf(element).id === 'lanes_0')!;
  const width = CYCLE_WIDTH * Math.max(1, Math.round(diagram.config?.hscale ?? 1));
  const height = LANE_HEIGHT * rowsOf(diagram.signal).length;
  for (const column of columns) {
    lanes.push(['rect', { x: column * width, width, height, fill: '#f60000', 'fill-opacity': 0.15 }]);
  }
}

/** WaveDrom centres a caption over the lanes and clips what does not fit. */
function makeRoomForCaptions(svg: Element, diagram: WaveJson): void {
  const elements = [...elementsIn(svg)];
  const frame = attributesOf(svg);
  const lanes = attributesOf(elements.find((element) => attributesOf(element).id === 'lanes_0')!);
  const centre = (Number.parseFloat(String(lanes.transform).replace('translate(', '')) + Number(frame.width)) / 2;
  const reach = (CHARACTER_WIDTH / 2) * Math.max(diagram.head?.text?.length ?? 0, diagram.foot?.text?.length ?? 0);
  const left = Math.floor(Math.min(0, centre - reach - CYCLE_WIDTH / 2));
  const width = Math.ceil(Math.max(Number(frame.width), centre + reach)) - left;
  Object.assign(frame, { width, viewBox: `${left} 0 ${width} ${frame.height}` });
  const background = elements.find((element) => attributesOf(element).style === 'stroke:none;fill:white')!;
  Object.assign(attributesOf(background), { x: left, width });
}

/** Draws a diagram as a whole SVG document, which can also stand inside a page. Every name and label stays text. */
export function renderSvg(diagram: WaveJson, { highlight = [] }: SvgOptions = {}): string {
  // Loaded on first use, since most commands draw nothing.
  const wavedrom: WaveDrom = createRequire(import.meta.url)('wavedrom');
  const source: WaveJson = {
    signal: hideInLanes(diagram.signal),
    head: hideInCaption(diagram.head),
    foot: hideInCaption(diagram.foot),
    edge: diagram.edge?.map(hideInEdge),
    config: { hscale: diagram.config?.hscale, marks: diagram.config?.marks },
  };
  // WaveDrom builds the picture inside the skin that it is given.
  const svg = wavedrom.renderAny(0, source, structuredClone(wavedrom.waveSkin));
  dropUnusedShapes(svg);
  tint(svg, diagram, highlight);
  makeRoomForCaptions(svg, diagram);
  return `${wavedrom.onml.stringify(svg).replaceAll(HIDDEN_BRACKET, '&lt;')}\n`;
}
