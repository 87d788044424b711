// Works a renumbering out by laying modules beside the same modules from a standard interpreter.
import { expectArgument } from "../../arguments.js";
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { OpcodeTable } from "./table.js";

/** Another patch release can have another opcode where all else is alike, so one function is no proof. */
const ENOUGH_WITNESSES = 3;

/** All that can be compared without knowing an opcode. */
const shapeOf = ({ code, names, localsplusnames, consts, name }: CodeObject): string =>
  JSON.stringify([name, code.length, consts.length, names, localsplusnames]);

/** The name for each number, if the two have the same arguments throughout and each number has one meaning. */
function align(renumbered: CodeObject, standard: CodeObject): Map<number, string> | undefined {
  const [names, numbers] = [new Map<number, string>(), new Map<string, number>()];
  const argumentBytes = standard.version.hasWordcode ? [1] : [1, 2];
  for (const cursor = new InstructionCursor(standard.code, standard.version); cursor.next(); ) {
    const { offset, opcode } = cursor;
    const number = renumbered.code[offset];
    if (opcode.hasArg && argumentBytes.some((at) => renumbered.code[offset + at] !== standard.code[offset + at]))
      return undefined;
    if ((names.get(number) ?? opcode.name) !== opcode.name || (numbers.get(opcode.name) ?? number) !== number)
      return undefined;
    names.set(number, opcode.name);
    numbers.set(opcode.name, number);
  }
  return names;
}

/** Works out how an interpreter renumbers the opcodes, from modules of its standard library. */
export class OpcodeInference {
  /** How many functions show each number to have each name. */
  readonly #witnesses = new Map<number, Map<string, number>>();

  /** Only the opcodes that were seen. Where the evidence conflicts, most functions decide. */
  get table(): OpcodeTable {
    const claims = [...this.#witnesses].flatMap(([number, names]) =>
      Array.from(names, ([name, count]) => ({ number, name, count })),
    );
    const table = new Map<string, number>();
    const taken = new Set<number>();
    for (const { number, name } of claims.sort((left, right) => right.count - left.count)) {
      if (table.has(name) || taken.has(number)) continue;
      table.set(name, number);
      taken.add(number);
    }
    return Object.fromEntries([...table].sort((left, right) => left[1] - right[1]));
  }

  /** `standard` is the same source, compiled by a standard interpreter. Gives the share of the functions that line up. */
  add(renumbered: CodeObject, standard: CodeObject): number {
    expectArgument("OpcodeInference.add", renumbered, "codeObject");
    expectArgument("OpcodeInference.add", standard, "codeObject");
    const twins = new Map<string, CodeObject[]>();
    for (const code of new Set(standard.walk())) twins.set(shapeOf(code), [...(twins.get(shapeOf(code)) ?? []), code]);
    const all = new Set(renumbered.walk());
    let aligned = 0;
    for (const code of all) {
      const alike = twins.get(shapeOf(code)) ?? [];
      // Methods such as `__add__` of two classes can differ in one opcode alone.
      const twin = alike.length > 1 ? alike.filter(({ firstlineno }) => firstlineno === code.firstlineno) : alike;
      const names = twin.length === 1 ? align(code, twin[0]) : undefined;
      if (names) aligned++;
      for (const [number, name] of names ?? []) {
        const counts = this.#witnesses.get(number) ?? new Map<string, number>();
        this.#witnesses.set(number, counts.set(name, (counts.get(name) ?? 0) + 1));
      }
    }
    return aligned / all.size;
  }

  /** Whether a module has nothing to add, as each of its opcodes is beyond doubt. */
  knowsAll(renumbered: CodeObject): boolean {
    expectArgument("OpcodeInference.knowsAll", renumbered, "codeObject");
    const sizes: number[] = [];
    for (const [name, number] of Object.entries(this.table)) {
      const isSure = (this.#witnesses.get(number)?.get(name) ?? 0) >= ENOUGH_WITNESSES;
      if (isSure) sizes[number] = renumbered.version.opcode(name)?.size ?? 0;
    }
    for (const { code } of new Set(renumbered.walk()))
      for (let at = 0; at < code.length; at += sizes[code[at]]) if (!sizes[code[at]]) return false;
    return true;
  }
}
