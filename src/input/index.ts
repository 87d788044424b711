export { type ArchiveMember, archiveMembers } from "./archive.js";
export { InputError, type InputProblem } from "./errors.js";
export { type Recognized, type RecognizeOptions, recognize } from "./recognize.js";
