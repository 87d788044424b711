import { type CodeObject, repr } from "pyckit";

const MAX_BYTES = 256;

function hex(bytes: Uint8Array): string[] {
  const shown = Array.from(bytes.subarray(0, MAX_BYTES), (byte) => byte.toString(16).padStart(2, "0")).join(" ");
  return [bytes.length > MAX_BYTES ? `${shown} … (${bytes.length} bytes)` : shown];
}

/** Each `co_*` field that the version has. A table has one text for each entry. */
export function fieldsOf(code: CodeObject): [name: string, values: readonly string[], isTable?: true][] {
  const { version } = code;
  const one = (value: string | number): string[] => [String(value)];
  const fields: [string, readonly string[] | false, true?][] = [
    ["name", one(code.name)],
    ["qualname", version.hasQualname && one(code.qualname)],
    ["filename", one(code.filename)],
    ["firstlineno", one(code.firstlineno)],
    ["flags", one(`0x${code.flags.toString(16)} ${code.flagNames.join(" | ")}`)],
    ["argcount", one(code.argcount)],
    ["posonlyargcount", version.hasPositionalOnly && one(code.posonlyargcount)],
    ["kwonlyargcount", !version.isPython2 && one(code.kwonlyargcount)],
    ["nlocals", one(code.nlocals)],
    ["stacksize", one(code.stacksize)],
    ["consts", code.consts.map((value) => repr(value, version)), true],
    ["names", code.names, true],
    ["varnames", code.varnames, true],
    ["cellvars", code.cellvars, true],
    ["freevars", code.freevars, true],
    ["code", hex(code.code)],
    [version.lineFormat.endsWith("notab") ? "lnotab" : "linetable", hex(code.linetable)],
    ["exceptiontable", version.hasExceptionTable && hex(code.exceptiontable)],
  ];
  return fields.flatMap(([name, values, isTable]) => (values ? [[`co_${name}`, values, isTable]] : []));
}
