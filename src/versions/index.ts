export { CodeFlag } from "./flags.js";
export { identifyMagic, type MagicInfo } from "./magic.js";
export type { ArgKind, Flow, Opcode } from "./opcode.js";
export type { Implementation } from "./ranges.js";
export { allVersions, getVersion, type Version, type VersionLike, versions } from "./version.js";
