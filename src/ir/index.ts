export { Code, type CodeAttributes, type CodeChanges, type Layout, type Parameters } from "./code.js";
export type { Pattern } from "./edit.js";
export { InstructionError } from "./flatten.js";
export {
  type Arg,
  ArgFlag,
  type Constant,
  type Handler,
  type Instruction,
  type Item,
  instr,
  isInstruction,
  Label,
} from "./instruction.js";
export { LiftError, type LiftOptions, lift } from "./lift.js";
export { normalize } from "./normalize.js";
