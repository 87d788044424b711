import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";

/** A number, a name, a table of names or of constants, or bytes. */
export type FieldValue = number | string | Uint8Array | readonly PyValue[];

/** The `co_*` fields that code of its version has, by their Python names. */
export function codeFields(code: CodeObject): Map<string, FieldValue> {
  const { version } = code;
  const fields: Record<string, FieldValue | false> = {
    co_name: code.name,
    co_qualname: version.hasQualname && code.qualname,
    co_filename: code.filename,
    co_firstlineno: code.firstlineno,
    co_flags: code.flags,
    co_argcount: code.argcount,
    co_posonlyargcount: version.hasPositionalOnly && code.posonlyargcount,
    co_kwonlyargcount: !version.isPython2 && code.kwonlyargcount,
    co_nlocals: code.nlocals,
    co_stacksize: code.stacksize,
    co_consts: code.consts,
    co_names: code.names,
    co_varnames: code.varnames,
    co_cellvars: code.cellvars,
    co_freevars: code.freevars,
    co_code: code.code,
    [version.lineFormat.endsWith("notab") ? "co_lnotab" : "co_linetable"]: code.linetable,
    co_exceptiontable: version.hasExceptionTable && code.exceptiontable,
  };
  return new Map(Object.entries(fields).filter((entry): entry is [string, FieldValue] => entry[1] !== false));
}
