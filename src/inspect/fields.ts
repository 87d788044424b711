import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";

/** A number, a name, a table of names or of constants, or bytes. */
export type FieldValue = number | string | Uint8Array | readonly PyValue[];

/** The `co_*` fields that code of its version has, by their Python names. */
export function codeFields(code: CodeObject): Map<string, FieldValue> {
  const { version } = code;
  const fields = new Map<string, FieldValue>().set("co_name", code.name);
  if (version.hasQualname) fields.set("co_qualname", code.qualname);
  fields.set("co_filename", code.filename).set("co_firstlineno", code.firstlineno).set("co_flags", code.flags);
  fields.set("co_argcount", code.argcount);
  if (version.hasPositionalOnly) fields.set("co_posonlyargcount", code.posonlyargcount);
  if (!version.isPython2) fields.set("co_kwonlyargcount", code.kwonlyargcount);
  fields.set("co_nlocals", code.nlocals).set("co_stacksize", code.stacksize);
  fields.set("co_consts", code.consts).set("co_names", code.names).set("co_varnames", code.varnames);
  fields.set("co_cellvars", code.cellvars).set("co_freevars", code.freevars).set("co_code", code.code);
  fields.set(version.lineFormat.endsWith("notab") ? "co_lnotab" : "co_linetable", code.linetable);
  if (version.hasExceptionTable) fields.set("co_exceptiontable", code.exceptiontable);
  return fields;
}
