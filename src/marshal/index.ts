export { type CodeFields, CodeObject } from "./code-object.js";
export { sameValue } from "./equality.js";
export { SlotKind } from "./locals-plus.js";
export { type MarshalData, type ReadMarshalOptions, readMarshal } from "./reader.js";
export { repr } from "./repr.js";
export type { MarshalLayout } from "./tags.js";
export {
  ELLIPSIS,
  type PyCodePoints,
  type PyCollection,
  type PyComplex,
  type PyFloat,
  type PyHandle,
  type PyLong,
  type PyMapping,
  type PyNaN,
  type PySingleton,
  type PySlice,
  type PyTuple,
  type PyValue,
  STOP_ITERATION,
} from "./values.js";
export { writeMarshal } from "./writer.js";
