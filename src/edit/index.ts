export { callAtEachLine, callAtEntry, callAtLine, type HookCall } from "./insert-call.js";
export { renameGlobal, replaceConstant } from "./substitute.js";
