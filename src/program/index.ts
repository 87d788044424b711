export type { Launcher, LeftOut, Owner, Program, ProgramFile, ProgramModule, Requirement } from "./model.js";
export { openProgram, type ProgramInput, type ProgramOptions } from "./open.js";
export { type Project, type ProjectFile, type ProjectOptions, planProject } from "./project.js";
export { type Restored, type RestoredFile, type RestoreOptions, type RestoreVerdict, restore } from "./restore.js";
