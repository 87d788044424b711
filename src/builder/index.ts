export {
  type BinaryOperator,
  type Comparison,
  foldBinary,
  foldCompare,
  foldSubscript,
  foldUnary,
  truthOf,
  type UnaryOperator,
} from "../fold/index.js";
export { instr, Label } from "../ir/instruction.js";
export { Builder, build } from "./builder.js";
export type { CallOptions } from "./calls.js";
export { dump } from "./dump.js";
export { BuilderError } from "./error.js";
export type { ExceptClause } from "./exceptions.js";
export type { LoopParts } from "./loops.js";
export { defineNode, type Emittable, type Literal, Node, type NodeDefinition, type NodeType } from "./node.js";
export { Const, constValue, foldConstants, NoFold, Str } from "./nodes/constants.js";
export {
  And,
  Break,
  Continue,
  Discard,
  For,
  If,
  Line,
  Or,
  Pass,
  Raise,
  Return,
  Suite,
  TryExcept,
  TryFinally,
  While,
  With,
} from "./nodes/control.js";
export {
  Binary,
  Call,
  Compare,
  Dict,
  FunctionNode as Function,
  Getattr,
  LCAppend,
  List,
  ListComp,
  SetNode as Set,
  Slice,
  Subscript,
  Tuple,
  Unary,
  Yield,
} from "./nodes/values.js";
export {
  Global,
  GlobalAssign,
  Import,
  ImportFrom,
  Local,
  LocalAssign,
  LocalDelete,
  Nonlocal,
  Setattr,
  Setitem,
  Starred,
  UnpackSequence,
} from "./nodes/variables.js";
export type { OpcodeMethods } from "./opcode-methods.js";
export type { Operator } from "./operations.js";
export type { BuilderOptions } from "./options.js";
export type { Defaults, Parameter } from "./signature.js";
