// The part of the runtime that needs no Node.js API.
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
export type { Output, StreamName } from "./output.js";
export {
  type CompileOptions,
  type ConnectOptions,
  type ExecOptions,
  type ExecResult,
  type FindModuleOptions,
  type FoundModule,
  type RequestOptions,
  Runtime,
} from "./runtime.js";
export type { Launcher, Transport, TransportEvents } from "./transport.js";
