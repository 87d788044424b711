export type { BuiltinClass } from "../versions/builtin-classes.js";
export { type Argument, BoundArguments, type Keywords } from "./bind.js";
export { type FullArgSpec, getcallargs, getfullargspec, signature } from "./callables.js";
export { type ClassTree, getclasstree, getmro } from "./classes.js";
export { InspectError } from "./error.js";
export { codeFields, type FieldValue } from "./fields.js";
export { getmembers } from "./members.js";
export { Parameter, type ParameterKind, type ParameterOptions } from "./parameter.js";
export {
  type Inspected,
  isabstract,
  isasyncgenfunction,
  isclass,
  iscode,
  iscoroutinefunction,
  isdatadescriptor,
  isfunction,
  isgeneratorfunction,
  ismethod,
  ismodule,
  isroutine,
} from "./predicates.js";
export type { Member } from "./resolve.js";
export type { Import } from "./scan.js";
export {
  ClassInfo,
  type ClassReference,
  type Definition,
  FunctionInfo,
  type FunctionKind,
  type FunctionRole,
  type InspectOptions,
  inspectCode,
  ModuleInfo,
  type ScopeInfo,
} from "./scopes.js";
export { Signature, type SignatureOptions } from "./signature.js";
export { type SourceState, staleness } from "./staleness.js";
export { cleandoc, getcomments, getdoc, getsource, getsourcelines } from "./text.js";
export { isUnknown, type StaticValue, type Unknown } from "./values.js";
