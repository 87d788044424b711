// The part of the runtime that needs no Node.js API.

export { decompiledLines } from "./decompiled-lines.js";
export {
  type Ending,
  InterpreterCrashError,
  InterpreterError,
  InterpreterTimeoutError,
  ModuleNotFoundError,
  PythonError,
  PythonNotFoundError,
  PythonSyntaxError,
} from "./errors.js";
export { ExceptionInfo } from "./exception-info.js";
export { Frame, type FrameOptions } from "./frame.js";
export { type CallOptions, Handle } from "./handle.js";
export type { RequestOptions } from "./link.js";
export type { ClosureVariables, LiveInspect, LiveParameter, LiveSignature } from "./live-inspect.js";
export type { LiveValue } from "./live-value.js";
export type { ClassOptions, FunctionOptions, Maker, ModuleOptions, Namespace } from "./maker.js";
export type { Output, StreamName } from "./output.js";
export type { RenderOptions, TracebackStyle } from "./render.js";
export type { StandIn, TracebackPart } from "./render-entry.js";
export {
  type CompileOptions,
  type ConnectOptions,
  type ExecOptions,
  type ExecResult,
  type FindModuleOptions,
  type FoundModule,
  Runtime,
  type SourceLike,
} from "./runtime.js";
export { type CutOptions, Traceback, TracebackEntry } from "./traceback.js";
export type { Launcher, Signal, Transport, TransportEvents } from "./transport.js";
export type { Variables } from "./wire.js";
