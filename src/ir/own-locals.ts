import type { Instruction } from "./instruction.js";

const NO_ARGUMENT_CALL = /^(PRECALL|CALL|CALL_FUNCTION)$/;

/** Whether code names `locals` or calls `vars()`, which show its variables in the order of their table. */
export function readsOwnLocals(instructions: readonly Instruction[]): boolean {
  return instructions.some(({ op, arg }, at) => {
    if (op !== "LOAD_GLOBAL" && op !== "LOAD_NAME") return false;
    if (arg !== "vars") return arg === "locals";
    const call = instructions[instructions[at + 1]?.op === "PUSH_NULL" ? at + 2 : at + 1];
    return call?.arg === 0 && NO_ARGUMENT_CALL.test(call.op);
  });
}
