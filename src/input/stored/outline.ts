// A module that holds the stored functions, for the tools that take one code object.
import { assemble } from "../../assemble/assemble.js";
import { atLine } from "../../code/position.js";
import { PyckitError } from "../../errors.js";
import { Code } from "../../ir/code.js";
import { type Instruction, instr } from "../../ir/instruction.js";
import { lift } from "../../ir/lift.js";
import { makeFunction } from "../../ir/make-function.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { ELLIPSIS } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";
import { InputError } from "../errors.js";
import { isAtom, itemsOf, namedEntries, type Stored, type StoredFunction } from "./objects.js";
import { atomFor } from "./raw-code.js";
import type { Survey } from "./survey.js";

/** A default that is no constant shows as `...`. */
function loadDefault(value: Stored, version: Version): Instruction {
  return instr("LOAD_CONST", isAtom(value) ? atomFor(value, version) : ELLIPSIS);
}

function definition({ attributes }: StoredFunction, name: string, code: CodeObject): Instruction[] {
  const { version } = code;
  const defaults = (itemsOf(attributes.get("__defaults__")) ?? []).slice(0, code.argcount);
  const keywords = version.features.countsDefaults ? [] : [...namedEntries(attributes.get("__kwdefaults__"))];
  const isTupled = defaults.length > 0 && !version.features.countsDefaults;
  return [
    ...defaults.map((value) => loadDefault(value, version)),
    ...(isTupled ? [instr("BUILD_TUPLE", defaults.length)] : []),
    ...keywords.flatMap(([keyword, value]) => [instr("LOAD_CONST", keyword), loadDefault(value, version)]),
    ...(keywords.length > 0 ? [instr("BUILD_MAP", keywords.length)] : []),
    ...makeFunction(lift(code), defaults.length, keywords.length > 0, instr("MAKE_FUNCTION", 0)),
    instr("STORE_NAME", name),
  ];
}

/** It defines each function with its defaults, and makes no class and no other value. */
export function outlineOf({ store, functions, codeOf, nameOf }: Survey): CodeObject {
  const { version } = store;
  const cellvars = [...new Set(functions.flatMap((each) => codeOf(each).freevars))];
  try {
    const body = [
      ...(version.has("MAKE_CELL") ? cellvars.map((name) => instr("MAKE_CELL", name)) : []),
      ...(version.has("RESUME") ? [instr("RESUME", 0)] : []),
      ...functions.flatMap((each) => definition(each, nameOf(each), codeOf(each))),
      instr("LOAD_CONST", null),
      instr("RETURN_VALUE"),
    ];
    body[0] = { ...body[0], position: atLine(1) };
    const filename = functions.length > 0 ? codeOf(functions[0]).filename : "<stored>";
    return assemble(Code.create(version, { filename, cellvars, body }), { verify: false });
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    throw new InputError(
      "damaged",
      `the code in it is not valid for Python ${version} (${error.message}); name its version with --python`,
    );
  }
}
