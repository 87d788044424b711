import { CodeError } from "../errors.js";
import { CodeFlag } from "../versions/flags.js";
import type { Version } from "../versions/version.js";
import type { CodeFields } from "./code-object.js";

const COUNTS = ["argcount", "posonlyargcount", "kwonlyargcount", "nlocals", "stacksize", "flags"] as const;
const BYTES = ["code", "linetable", "exceptiontable"] as const;
const STRINGS = ["filename", "name", "qualname"] as const;
const NAME_TABLES = ["names", "varnames", "freevars", "cellvars"] as const;

function demand(holds: boolean, problem: string): void {
  if (!holds) throw new CodeError(`invalid code object: ${problem}`);
}

const isInt32 = (value: unknown): value is number => typeof value === "number" && (value | 0) === value;

function checkTypes(fields: CodeFields): void {
  for (const key of COUNTS) demand(isInt32(fields[key]) && fields[key] >= 0, `${key} must be from 0 to 2**31 - 1`);
  demand(isInt32(fields.firstlineno), "firstlineno must be a 32-bit integer");
  for (const key of BYTES) demand(fields[key] instanceof Uint8Array, `${key} must be a Uint8Array`);
  for (const key of STRINGS) demand(typeof fields[key] === "string", `${key} must be a string`);
  demand(Array.isArray(fields.consts), "consts must be an array");
  for (const key of NAME_TABLES) {
    const table = fields[key];
    demand(
      Array.isArray(table) && table.every((name) => typeof name === "string"),
      `${key} must be an array of strings`,
    );
  }
}

/** Throws a `CodeError` for fields that contradict each other or that the version has no place for. */
export function checkFields(fields: CodeFields, version: Version): void {
  checkTypes(fields);
  const lacks = (what: string): string => `Python ${version} has no ${what}`;
  demand(version.hasPositionalOnly || fields.posonlyargcount === 0, lacks("positional-only parameters"));
  demand(version.features.hasKeywordOnly || fields.kwonlyargcount === 0, lacks("keyword-only parameters"));
  demand(version.features.hasCells || fields.cellvars.length + fields.freevars.length === 0, lacks("cells"));
  demand(version.features.describesParameters || fields.varnames.length === 0, lacks("varnames"));
  demand(version.hasQualname || fields.qualname === fields.name, lacks("qualname"));
  demand(version.hasExceptionTable || fields.exceptiontable.length === 0, lacks("exception table"));
  demand(!version.hasWordcode || fields.code.length % 2 === 0, "code must have an even number of bytes");
  demand(fields.posonlyargcount <= fields.argcount, "posonlyargcount is larger than argcount");
  demand(!version.hasLocalsPlus || fields.nlocals === fields.varnames.length, "nlocals is not the length of varnames");
  const starred = [CodeFlag.VARARGS, CodeFlag.VARKEYWORDS].filter((flag) => fields.flags & flag).length;
  const parameters = fields.argcount + fields.kwonlyargcount + starred;
  demand(parameters <= fields.varnames.length, `varnames is too small for ${parameters} parameters`);
}
