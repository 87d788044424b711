// The fallback, for code that no ordinary reading explains: source that does the same, and compiles to other code.
// Values that stay on the stack get temporaries, and jumps that no statement says get a flag or a dispatch loop.
import type { Instruction } from "../../ir/instruction.js";
import { isInstruction } from "../../ir/instruction.js";
import type { Stmt } from "../../syntax/ast.js";
import { isBulky, TOO_BULKY } from "../bulk.js";
import { fail } from "../failure.js";
import { checkUnread } from "../frames/unread.js";
import type { Job } from "../pipeline.js";
import { withAnnotations } from "../statements/annotations.js";
import { collapseAnnotations } from "../steps/annotations.js";
import { markEnds, skipDelegation } from "../steps/idioms.js";
import { neutralise } from "../steps/neutralise.js";
import { instructionsOf } from "../steps/older-code.js";
import type { Step } from "../steps/step.js";
import { BlockStackWalk } from "./block-stack.js";
import { ExceptionTableWalk } from "./exception-table.js";
import { JumpRemover } from "./jumps.js";
import { recoverManagers } from "./managers.js";
import { Nesting } from "./nest.js";
import { polish } from "./polish.js";
import { allStretches, simplify } from "./simplify.js";
import { SpillingMachine, type Surroundings } from "./spilling-machine.js";
import { Execution, type Merged } from "./stretches.js";
import { countTemporaries, Temporaries } from "./temporaries.js";

/** Each run finds the variables that one more level of loops needs. */
const MOST_RUNS = 24;

/** Makes one step of each loop that drives an awaitable or a delegate. */
function collapseDelegations(steps: readonly Step[]): void {
  for (const step of steps) {
    const next = /^GET_(AWAITABLE|YIELD_FROM_ITER|ITER|AITER|ANEXT)$/.test(step.op)
      ? skipDelegation(step.next)
      : undefined;
    if (!next) continue;
    if (step.op === "GET_AWAITABLE") (step as Step).become("AWAIT", undefined, 1, 1);
    else if (step.op !== "GET_AITER" && step.op !== "GET_ANEXT") step.become("DELEGATE", undefined, 1, 1);
    step.next = next;
  }
}

export function rewrite({ code, kind }: Job, surroundings: Surroundings): Stmt[] {
  const { version } = code;
  if (isBulky(code)) fail(TOO_BULKY);
  const items = instructionsOf(code);
  const byOffset = new Map(
    items
      .filter(isInstruction)
      .reverse()
      .map((each) => [each.offset ?? 0, each]),
  );
  const instructionOf = ({ offset }: Step): Instruction => byOffset.get(offset) as Instruction;
  const steps = neutralise(items, version);
  collapseDelegations(steps);
  if (version.features.defersAnnotations) collapseAnnotations(steps, code);
  const returns = kind !== "module" && kind !== "class";
  if (kind === "class") markEnds(steps, true);
  const walk = new (version.hasExceptionTable ? ExceptionTableWalk : BlockStackWalk)(steps, instructionOf, version);
  const entry = walk.run(steps[0] ?? null);
  // The walk over block stacks passes over nothing.
  if (version.hasExceptionTable) checkUnread(steps, code);

  const merged: Merged = new Map();
  for (let run = 0; run < MOST_RUNS; run++) {
    const temporaries = new Temporaries(kind);
    const machine = new SpillingMachine(code, { steps, instructionOf }, surroundings, temporaries);
    const execution = new Execution(machine, walk.root, merged, returns);
    const graph = execution.run(entry);
    if (execution.isStale) continue;
    recoverManagers(graph, machine);
    simplify(graph, machine);
    const stretches = allStretches(graph);
    const uses = countTemporaries(
      stretches.flatMap(({ statements, test, fetch }) => [...statements, test ?? fetch?.iterator ?? []].flat()),
    );
    const remover = new JumpRemover(graph, machine);
    const body = polish(remover.body(new Nesting(graph, machine, uses).nest(stretches)), machine);
    const first = body.findIndex((statement) => countTemporaries([statement]).has(remover.flag.id));
    if (first >= 0) body.splice(first, 0, remover.setFlag());
    temporaries.finish(body, (name) => surroundings.mentions(name));
    return machine.deferred.length > 0 ? withAnnotations(body, machine) : body;
  }
  return fail("its loops nest too deeply");
}
