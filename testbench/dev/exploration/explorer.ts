import { type BusMode, describeMode } from '../../../model/protocol/mode.js';
import { LegalSystem } from './legal-system.js';
import { type Pair, pairsFor } from './pairs.js';
import { Misbehaviour, Subject } from './subject.js';
import { type Bound, describeMove, MOVE, NONE, SystemState } from './system-state.js';

interface Counts {
  states: number;
  /** Moves of the system, each from one state. */
  moves: number;
  /** Bus cycles that were simulated. */
  cycles: number;
}

const VIEW_WORDS = 5;
/** A core that takes longer to end two transactions in a prompt system hangs. */
const PATIENCE = 64;

/** A move, by its index among those of a node. */
interface Step {
  readonly node: Node;
  readonly choice: number;
}

/** One cycle: where the system stands, and what the core shows. */
interface Node {
  readonly state: SystemState;
  readonly view: Int32Array;
  /** Empty at the end. */
  readonly moves: readonly number[];
  /** Where the moves that have been tried lead. */
  readonly children: Node[];
  /** How it was first reached. */
  readonly from: Step | undefined;
}

const hasUntried = ({ children, moves }: Node): boolean => children.length < moves.length;

function routeTo({ from }: Node): number[] {
  const choices: number[] = [];
  for (let step = from; step; step = step.node.from) choices.push(step.choice);
  return choices.reverse();
}

/*
 * Why merging is sound. Two cycles are one node if the system's state and the core's view are equal. The system's moves
 * and all that is demanded of the core depend on nothing else. The core's future depends on its bus interface and its
 * two transactions, and each field of those that outlives an edge is in the view or follows from the node: the address
 * phase and the data state from the enables and pins, "a beat is offered" and "ARTRY was seen" from the system's state.
 * The core only copies read data, so it is enough to know which words are right, and it only counts retries. Equal
 * nodes thus have equal futures, and trying every move from every node covers every path, through loops of any length
 * too. As a guard on that argument, whenever a known move is made again, after whatever past, the core must show what
 * it showed the first time.
 *
 * The checker is no part of a node. It sees every move from every node, though not after every past; the demands of
 * `Subject` hold on every path.
 */
class Explorer {
  readonly #system: LegalSystem;
  readonly #subject: Subject;
  readonly #nodes = new Map<string, Node>();
  readonly #view = new Int32Array(VIEW_WORDS);
  /** Its one move leads to the first cycle. */
  readonly #root: Node = { state: new SystemState(), view: this.#view, moves: [0], children: [], from: undefined };
  /** The choices with which the run under way begins, and the steps that it has taken. */
  #route: number[] = [];
  #steps: Step[] = [];
  #sinceUntried = 0;
  #running = false;

  constructor(mode: BusMode, pair: Pair, bound: Bound) {
    this.#system = new LegalSystem(mode, pair, bound);
    this.#subject = new Subject(mode, pair, () => {
      if (this.#running) this.#answer();
    });
  }

  /** The system's moves in the run under way. */
  get story(): string {
    return this.#steps.map(({ node, choice }, cycle) => `  ${cycle}: ${describeMove(node.moves[choice]!)}`).join('\n');
  }

  /** A core cannot be copied, so each run goes from the start to the end, and the next follows it on the same bus. */
  explore(): Counts {
    let moves = 0;
    this.#run([0]);
    // The iteration takes in the nodes that are added meanwhile.
    for (const node of this.#nodes.values()) {
      while (hasUntried(node)) this.#run(routeTo(node));
      moves += node.moves.length;
    }
    for (const node of this.#nodes.values()) this.#checkEnds(node);
    const { cycles } = this.#subject.bench.close();
    this.#heedChecker();
    return { states: this.#nodes.size, moves, cycles };
  }

  #run(route: number[]): void {
    const { bench } = this.#subject;
    this.#route = route;
    this.#steps = [{ node: this.#root, choice: 0 }];
    this.#sinceUntried = 0;
    this.#subject.begin();
    this.#running = true;
    while (this.#running) bench.tick();
    this.#heedChecker();
  }

  /** From every node, a prompt system leads to the end. */
  #checkEnds(start: Node): void {
    let node: Node | undefined = start;
    for (let cycles = 0; node && cycles < PATIENCE; cycles++) node = node.children[0];
    if (!node) return;
    this.#steps = [];
    for (let step = node.from; step; step = step.node.from) this.#steps.unshift(step);
    throw new Misbehaviour('the core hangs');
  }

  #heedChecker(): void {
    const [violation] = this.#subject.bench.violations;
    if (violation) throw new Misbehaviour(`the checker reports ${violation.rule}: ${violation.message}`);
  }

  #answer(): void {
    const subject = this.#subject;
    const node = this.#arrive(this.#steps.at(-1)!);
    subject.judgeBuses(node.state, this.#system);
    if (node.moves.length === 0) {
      subject.judgeResults(node.state);
      this.#running = false;
      return;
    }
    const choice = this.#route[this.#steps.length] ?? this.#choose(node);
    this.#steps.push({ node, choice });
    subject.drive(node.moves[choice]!, node.state, this.#system);
  }

  /** An untried move, or else the quickest way out. */
  #choose(node: Node): number {
    if (hasUntried(node)) {
      this.#sinceUntried = 0;
      return node.children.length;
    }
    if (++this.#sinceUntried > PATIENCE) throw new Misbehaviour('the core hangs');
    const onward = node.children.findIndex(hasUntried);
    return onward >= 0
      ? onward
      : Math.max(
          0,
          node.moves.findIndex((move) => move & MOVE.tea),
        );
  }

  #arrive(step: Step): Node {
    const view = this.#view;
    this.#subject.view(view);
    const known = step.node.children[step.choice];
    if (!known) {
      const node = this.#nodeAfter(step);
      step.node.children.push(node);
      return node;
    }
    for (let word = 0; word < VIEW_WORDS; word++) {
      if (view[word] !== known.view[word]) throw new Misbehaviour('the core has state that the exploration cannot see');
    }
    return known;
  }

  #nodeAfter(from: Step): Node {
    const system = this.#system;
    const subject = this.#subject;
    const state = system.after(from.node.state, from.node.moves[from.choice]!);
    if (subject.ts && !state.granted) throw new Misbehaviour('TS is asserted without a qualified grant');
    if (subject.ts) system.start(state);
    subject.judgeControl(state, system);
    const key = `${state.key} ${this.#view}`;
    const known = this.#nodes.get(key);
    if (known) return known;
    const over = subject.finished && state.addressOf === NONE && !state.afterWriteBeat;
    const node = { state, view: this.#view.slice(), moves: over ? [] : system.moves(state), children: [], from };
    this.#nodes.set(key, node);
    return node;
  }
}

/** Every pair of transactions in one mode. */
export function exploreMode(mode: BusMode, bound: Bound): Counts & { pairs: number } {
  const total = { pairs: 0, states: 0, moves: 0, cycles: 0 };
  for (const pair of pairsFor(mode)) {
    const { states, moves, cycles } = explore(mode, pair, bound);
    total.pairs++;
    total.states += states;
    total.moves += moves;
    total.cycles += cycles;
  }
  return total;
}

/** Tries every legal way to answer two pipelined transactions. Throws, with the system's moves, if the core misbehaves. */
export function explore(mode: BusMode, pair: Pair, bound: Bound): Counts {
  const explorer = new Explorer(mode, pair, bound);
  try {
    return explorer.explore();
  } catch (error) {
    if (!(error instanceof Misbehaviour)) throw error;
    const where = `${describeMode(mode)}, ${pair[0].name} then ${pair[1].name}`;
    throw new Error(`${where}: ${error.message}, after these moves of the system:\n${explorer.story}`);
  }
}
