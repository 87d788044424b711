export { type ArchiveMember, archiveMembers } from "./archive.js";
export { InputError, type InputProblem } from "./errors.js";
export { OpcodeInference } from "./opcodes/infer.js";
export { type OpcodeTable, readOpcodeTable } from "./opcodes/table.js";
export { type Recognized, type RecognizeOptions, recognize } from "./recognize.js";
export { type UnwrapOptions, type Unwrapped, type UnwrappedSource, unwrap } from "./unwrap.js";
