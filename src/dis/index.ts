export type { CacheField } from "./arguments.js";
export { codeInfo } from "./code-info.js";
export { explainOpcode } from "./explain.js";
export { type DisInstruction, getInstructions, type InstructionOptions } from "./instructions.js";
export { findLabels } from "./labels.js";
export { findLineStarts, type LineStart } from "./line-starts.js";
export { dis, disassemble, disToBytes } from "./listing.js";
export { type OpcodeCollections, opcodeCollections, type StackEffectOptions, stackEffect } from "./opcodes.js";
export type { DisassembleOptions, DisOptions, ListingPart } from "./options.js";
