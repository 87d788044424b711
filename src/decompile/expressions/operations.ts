// Every operation that needs no more than the stack.
import { fail } from "../failure.js";
import type { Step } from "../steps/step.js";
import { ANNOTATIONS } from "./annotations.js";
import { CALLS } from "./calls.js";
import { CONTAINERS } from "./containers.js";
import { DEFINITIONS } from "./definitions.js";
import type { Machine, Operation } from "./machine.js";
import { OPERATORS } from "./operators.js";
import { SIMPLE_STATEMENTS } from "./simple-statements.js";
import { STORES } from "./stores.js";

const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries({
    ...OPERATORS,
    ...CONTAINERS,
    ...CALLS,
    ...DEFINITIONS,
    ...STORES,
    ...ANNOTATIONS,
    ...SIMPLE_STATEMENTS,
  }),
);

export function perform(machine: Machine, op: string, step: Step): void {
  (OPERATIONS.get(op) ?? fail(`no source compiles to ${op} here`, step))(machine, step);
}
