// Every operation that needs no more than the stack.

import { fail } from "../failure.js";
import type { Op } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import { ANNOTATIONS } from "./annotations.js";
import { CALLS } from "./calls.js";
import { CONTAINERS } from "./containers.js";
import { DEFINITIONS } from "./definitions.js";
import type { Machine, Operations } from "./machine.js";
import { OPERATORS } from "./operators.js";
import { SIMPLE_STATEMENTS } from "./simple-statements.js";
import { STORES } from "./stores.js";

const OPERATIONS: Operations = {
  ...OPERATORS,
  ...CONTAINERS,
  ...CALLS,
  ...DEFINITIONS,
  ...STORES,
  ...ANNOTATIONS,
  ...SIMPLE_STATEMENTS,
  OTHER: (machine, { arg }) => machine.fail(`no source compiles to ${arg} here`),
};

export function perform<Each extends Op>(machine: Machine, step: Step<Each>): void {
  const operation: Operations[Each] = OPERATIONS[step.op];
  (operation ?? fail(`no source compiles to ${step.op} here`, step))(machine, step);
}
