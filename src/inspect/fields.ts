import { expectArgument } from "../arguments.js";
import type { CodeFields, CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";

/** A number, a name, a table of names or of constants, or bytes. */
export type FieldValue = number | string | Uint8Array | readonly PyValue[];

/** The `co_*` fields that code of its version has, by their Python names. */
export function codeFields(code: CodeObject): Map<string, FieldValue> {
  expectArgument("codeFields", code, "codeObject");
  const { version } = code;
  const keys: (keyof CodeFields | false)[] = [
    "name",
    version.hasQualname && "qualname",
    "filename",
    "firstlineno",
    "flags",
    "argcount",
    version.hasPositionalOnly && "posonlyargcount",
    version.features.hasKeywordOnly && "kwonlyargcount",
    "nlocals",
    "stacksize",
    "consts",
    "names",
    "varnames",
    "cellvars",
    "freevars",
    "code",
    "linetable",
    version.hasExceptionTable && "exceptiontable",
  ];
  const lines = version.lineFormat.endsWith("notab") ? "lnotab" : "linetable";
  return new Map(keys.flatMap((key) => (key ? [[`co_${key === "linetable" ? lines : key}`, code[key]]] : [])));
}
