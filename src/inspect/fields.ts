import type { CodeFields, CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import { oncePerVersion } from "../versions/once.js";

/** A number, a name, a table of names or of constants, or bytes. */
export type FieldValue = number | string | Uint8Array | readonly PyValue[];

interface Field {
  /** Python's name for it. */
  readonly name: string;
  readonly key: keyof CodeFields;
}

export const fieldsOfVersion = oncePerVersion((version): readonly Field[] => {
  const keys: (keyof CodeFields | false)[] = [
    "name",
    version.hasQualname && "qualname",
    "filename",
    "firstlineno",
    "flags",
    "argcount",
    version.hasPositionalOnly && "posonlyargcount",
    !version.isPython2 && "kwonlyargcount",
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
  return keys.flatMap((key) => (key ? [{ name: `co_${key === "linetable" ? lines : key}`, key }] : []));
});

/** The `co_*` fields that code of its version has, by their Python names. */
export function codeFields(code: CodeObject): Map<string, FieldValue> {
  return new Map(fieldsOfVersion(code.version).map(({ name, key }) => [name, code[key]]));
}
