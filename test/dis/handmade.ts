// Code that no compiler writes, put together byte by byte.
import {
  atLine,
  type CodeFields,
  CodeFlag,
  CodeObject,
  encodePositions,
  getVersion,
  type Opcode,
} from "../../src/index.js";

/** An opcode's name or number, and the argument's own bytes. */
export type Op = readonly [opcode: string | number, arg?: number];

export function bytesOf(name: string, ops: readonly Op[]) {
  const version = getVersion(name);
  return Uint8Array.from(
    ops.flatMap(([key, arg = 0]) => {
      const opcode = (typeof key === "number" ? version.opcodes[key] : version.opcode(key)) as Opcode;
      if (version.hasWordcode) return [opcode.code, arg, ...new Array(2 * opcode.caches).fill(0)];
      return opcode.hasArg ? [opcode.code, arg & 255, arg >> 8] : [opcode.code];
    }),
  );
}

/** All on line 1, unless `fields` has a line table. */
export function handmade(version: string, ops: readonly Op[], fields: Partial<CodeFields> = {}) {
  const code = fields.code ?? bytesOf(version, ops);
  const linetable = encodePositions([{ start: 0, end: code.length, position: atLine(1) }], version, 1);
  const flags = fields.freevars ? 0 : CodeFlag.NOFREE;
  return CodeObject.create(version, { code, linetable, consts: [null], stacksize: 1, flags, ...fields });
}

const numbered = (prefix: string) => Array.from({ length: 40 }, (_, at) => prefix + at);

function argumentsFor(opcode: Opcode) {
  if (opcode.argKind === "jump") return [0];
  // 3.15 rewrites the others on loading.
  if (opcode.name === "GET_ITER") return [0, 3];
  if (opcode.argKind !== "choice") return [0, 1, 2, 3, 4, 7, 16, 31];
  return opcode.choices.flatMap((_, at) => [at << opcode.flagBits, ((at + 1) << opcode.flagBits) - 1]);
}

/** Every real opcode, with each choice and each flag of its argument. */
export function everyOpcode(version: string) {
  const ops = getVersion(version)
    .opcodes.filter(({ isReal, name }) => isReal && name !== "EXTENDED_ARG")
    .flatMap((opcode) => (opcode.hasArg ? argumentsFor(opcode) : [0]).map((arg): Op => [opcode.code, arg]));
  return handmade(version, [...ops, ["NOP"]], {
    consts: numbered("constant"),
    names: ["", ...numbered("name")],
    varnames: numbered("local"),
    cellvars: ["cell"],
    freevars: numbered("free"),
  });
}
