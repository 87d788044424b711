import { type Flat, type FlatHandler, type Report, stackArg } from "../ir/flat.js";
import type { Flow } from "../ir/flow.js";
import type { CodeObject } from "../marshal/code-object.js";
import { effectsOf } from "./effects.js";
import { handlerValues } from "./exception-effects.js";
import { type Effect, Machine } from "./machine.js";
import { ANY_OBJECT, join, Kind, plain, SAVED, type Value } from "./values.js";

interface State {
  readonly stack: Value[];
  readonly variables: number[];
  /** It changed since the code from here was last run. */
  isPending: boolean;
}

/** Runs code over what is known about its values, along every path, until nothing more changes. */
class Simulation {
  readonly machine: Machine;
  private readonly flat: Flat;
  private readonly flow: Flow;
  private readonly effects: readonly Effect[];
  /** `null` marks a place where paths join that none has reached yet. */
  private readonly states: (State | null | undefined)[];
  private readonly unwindsOnReturn: boolean;
  private pending = 0;

  constructor(flat: Flat, flow: Flow, machine: Machine) {
    this.flat = flat;
    this.flow = flow;
    this.machine = machine;
    this.effects = effectsOf(flat.version);
    this.unwindsOnReturn = flat.version.features.unwindsBlocks;
    this.states = new Array(flat.opcodes.length + 1);
    for (let at = 0; at < flat.opcodes.length; at++) {
      if (flow.jumps[at] >= 0) this.states[flow.jumps[at]] = null;
      const handler = flow.handlers[at];
      if (handler !== null) this.states[handler.target] = null;
    }
    for (const start of flow.finallyEnds.keys()) this.states[start] = null;
  }

  run(): void {
    this.arrive(0, this.flow.depths[0] > 0 ? [ANY_OBJECT] : []);
    // In the order of the code, most joins have seen all their paths before they run.
    while (this.pending > 0) {
      this.machine.spend(this.states.length >> 3);
      for (let at = 0; at < this.states.length; at++) {
        const state = this.states[at];
        if (state?.isPending) this.runFrom(at, state);
      }
    }
  }

  /** Only as much of `stack` counts as the flow leaves at `to`, since blocks cut the stack back. */
  private arrive(to: number, stack: readonly Value[]): void {
    const depth = this.flow.depths[to] ?? -1;
    if (depth < 0 || stack.length < depth) return;
    const { variables } = this.machine;
    this.machine.spend(stack.length + (variables.length >> 3));
    const state = this.states[to];
    if (!state) {
      this.states[to] = { stack: stack.slice(0, depth), variables: variables.slice(), isPending: true };
      this.pending++;
      return;
    }
    let changed = false;
    for (let slot = 0; slot < depth; slot++) {
      const old = state.stack[slot];
      if (old === stack[slot]) continue;
      state.stack[slot] = join(old, stack[slot]);
      changed ||= state.stack[slot] !== old;
    }
    for (let word = 0; word < variables.length; word++) {
      changed ||= (variables[word] & ~state.variables[word]) !== 0;
      state.variables[word] |= variables[word];
    }
    if (changed && !state.isPending) {
      state.isPending = true;
      this.pending++;
    }
  }

  private raise({ target, depth, lasti }: FlatHandler): void {
    const { machine } = this;
    const values = handlerValues(this.flat.version, lasti, this.flow.finallyEnds.has(target));
    const stack = machine.stack.slice(0, depth);
    for (const value of values) stack.push(value);
    this.arrive(target, stack);
    machine.variablesChanged = false;
    machine.untouched = machine.stack.length;
  }

  private go(from: number, to: number, stack: readonly Value[]): void {
    const { finallyEnds, blocks, depths } = this.flow;
    if (finallyEnds.size === 0 || !finallyEnds.has(to) || blocks[from] === blocks[to]) {
      this.arrive(to, stack);
      return;
    }
    if (this.unwindsOnReturn && stack.at(-1)?.kinds !== Kind.NONE) {
      this.machine.fail("operand", "control enters a finally body, and None may not be on top of the stack");
    }
    const { version } = this.flat;
    const outer = blocks[to]?.parent;
    // `except E as e:` can run POP_EXCEPT first, and the body was walked with the state that this pops.
    const beneath =
      outer && blocks[from] !== outer
        ? stack
            .slice(0, outer.level)
            .concat(handlerValues(version, false, false).slice(0, version.features.savesStateOnStack ? 3 : 0))
        : stack.slice(0, depths[to] - version.handlerSlots);
    this.arrive(to, beneath.concat(handlerValues(version, false, true)));
  }

  private jump(at: number, condition: Value | undefined): void {
    const { machine } = this;
    const { opcode, arg, stack } = machine;
    let arriving = stack;
    if (opcode.name === "JUMP_IF_TRUE_OR_POP" || opcode.name === "JUMP_IF_FALSE_OR_POP")
      arriving = [...stack, condition as Value];
    else if (opcode.name === "SEND" && opcode.stackUse(arg, true).pops !== opcode.stackUse(arg, false).pops)
      arriving = stack.slice(0, -2).concat(ANY_OBJECT);
    else if (
      this.flat.opcodes[at - 1]?.name === "COPY" &&
      this.flat.args[at - 1] === 1 &&
      opcode.name.endsWith("_NONE")
    ) {
      // `except*` raises what is left only if that is not None.
      const top = stack.length - 1;
      if (this.states[at] === undefined && stack[top].kinds === (Kind.EXCEPTION | Kind.NONE)) {
        const jumpsIfNone = !opcode.name.endsWith("_NOT_NONE");
        if (jumpsIfNone) machine.drop(1);
        arriving = jumpsIfNone ? [...stack, plain(Kind.NONE)] : stack.with(top, plain(Kind.EXCEPTION));
        if (jumpsIfNone) machine.push(plain(Kind.EXCEPTION));
      }
    }
    this.go(at, this.flow.jumps[at], arriving);
  }

  private expectPopExcept(at: number): void {
    const { opcodes } = this.flat;
    if (opcodes[opcodes[at]?.name === "POP_BLOCK" ? at + 1 : at]?.name === "POP_EXCEPT") return;
    this.machine.fail("sequence", "ROT_FOUR moves the state that a handler saved, so POP_EXCEPT must follow");
  }

  private runFrom(start: number, state: State): void {
    const { machine, flow, effects, states } = this;
    const { opcodes } = this.flat;
    state.isPending = false;
    this.pending--;
    machine.stack = state.stack.slice();
    machine.variables = state.variables.slice();
    const { stack } = machine;
    let seenHandler: FlatHandler | null = null;
    for (let at = start; ; at++) {
      const opcode = opcodes[at];
      const arg = stackArg(this.flat, at);
      const { pops, pushes, needs } = opcode.stackUse(arg, false);
      if (needs > stack.length) return;
      machine.spend(1 + needs + pushes);
      machine.at = at;
      machine.opcode = opcode;
      machine.arg = arg;
      const handler = flow.handlers[at];
      if (handler !== null && (opcode.canRaise || (this.unwindsOnReturn && opcode.flow === "exit"))) {
        // An exception thrown into a generator finds a value in the place of the one that was yielded,
        // and END_ASYNC_FOR pops its iterator only if it does not raise.
        const left = stack.length - pops + Number(opcode.name === "YIELD_VALUE" || opcode.name === "END_ASYNC_FOR");
        if (left < handler.depth) {
          machine.fail(
            "handler",
            `if ${opcode.name} raises, its handler needs a stack depth of ${handler.depth}, but it may be ${left}`,
          );
        } else if (handler !== seenHandler || machine.variablesChanged || machine.untouched < handler.depth) {
          if (opcode.name === "YIELD_VALUE") stack[left - 1] = join(stack[left - 1], ANY_OBJECT);
          this.raise(handler);
          seenHandler = handler;
        }
      }
      const top = stack.length > 0 ? stack[stack.length - 1] : undefined;
      if (needs === 4 && opcode.name === "ROT_FOUR" && stack[stack.length - 2].kinds & SAVED)
        this.expectPopExcept(at + 1);
      effects[opcode.code](machine);
      // The flow may end in a `finally` body that nothing in the block can raise into.
      if (opcode.flow === "setup" && flow.handlers[at + 1]?.target === this.flat.targets[at])
        this.raise(flow.handlers[at + 1] as FlatHandler);
      if (flow.jumps[at] >= 0) this.jump(at, top);
      if (!flow.fallsThrough[at] || at + 1 === opcodes.length) return;
      if (states[at + 1] !== undefined) {
        this.go(at, at + 1, stack);
        return;
      }
      if (stack.length > flow.depths[at + 1]) machine.drop(stack.length - flow.depths[at + 1]);
    }
  }
}

/** Checks operands, handlers, unbound locals and borrows. Gives the locals that must not be borrowed from. */
export function simulate(flat: Flat, flow: Flow, code: CodeObject, report: Report): ReadonlySet<number> {
  const simulation = new Simulation(flat, flow, new Machine(code, report));
  simulation.run();
  return simulation.machine.unsafeLenders;
}
