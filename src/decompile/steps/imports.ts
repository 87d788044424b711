// An import statement says once what its bytecode says twice: in `IMPORT_NAME`, and in the steps that take the names.
import { decodeName } from "../../marshal/text.js";
import { isTuple, kindOf, type PyCollection, type PyValue } from "../../marshal/values.js";
import { isSameName } from "../tidy/private-names.js";
import { type Step, successor } from "./step.js";

/** The names that are fetched from the module, up to the first step with the operation `end`. */
function fetchedNames(start: Step, end: "STORE" | "POP_TOP"): string[] {
  const names: string[] = [];
  for (let step = start; step.next && successor(step).index > step.index; ) {
    step = successor(step);
    if (step.op === "IMPORT_STAR") return ["*"];
    if (step.op === "IMPORT_FROM" || step.op === "LOAD_ATTR") names.push(step.arg);
    else if (step.op === end || !/^(STORE|SWAP|POP_TOP)$/.test(step.op)) break;
  }
  return names;
}

/** Whether the steps after an `IMPORT_NAME` take just what it was asked for. */
export function takesWhatItImports(step: Step<"IMPORT_NAME">, members: PyValue, level: PyValue): boolean {
  // Up to 1.6 it is asked for nothing.
  if (step.pops === 0) return true;
  const fetched = fetchedNames(step, members === null ? "STORE" : "POP_TOP");
  const listed = isTuple(members) ? members : kindOf(members) === "list" ? (members as PyCollection).items : undefined;
  const wanted = members === null ? step.arg.split(".").slice(1, fetched.length > 0 ? undefined : 1) : listed;
  if (typeof level !== "bigint" || (members === null && level > 0n) || wanted?.length !== fetched.length) return false;
  return wanted
    .map((name) => (name instanceof Uint8Array ? decodeName(name) : name))
    .every((name, at) => typeof name === "string" && isSameName(fetched[at], name));
}
