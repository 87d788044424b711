export type { PythonOrigin } from "./candidates.js";
export { findPythons, openRuntime, type PythonInfo, type RuntimeOptions } from "./discovery.js";
export type { LaunchOptions } from "./launch-options.js";
export * from "./portable.js";
export { compareSpeed, type Timed } from "./timing.js";
