// Inputs made to be as deep, as large or as much work as a small file can be.
import { deflateRawSync } from "node:zlib";
import { zipSync } from "fflate";
import { writePyc } from "../../src/code/index.js";
import { type CodeFields, CodeObject } from "../../src/marshal/index.js";
import { getVersion } from "../../src/versions/index.js";

const MIB = 2 ** 20;
const version = getVersion("3.8");

const raw = (text: string): Buffer => Buffer.from(text, "latin1");
const repeated = (piece: Uint8Array, times: number): Buffer => Buffer.alloc(piece.length * times, piece);
const word = (opname: string, arg = 0): Buffer => Buffer.of(version.opcode(opname)?.code as number, arg);
const RETURN = Buffer.concat([word("LOAD_CONST"), word("RETURN_VALUE")]);

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value);
  return bytes;
}

const module = (fields: Partial<CodeFields>): CodeObject =>
  CodeObject.create(version, { code: RETURN, consts: [null], names: ["x"], stacksize: 2, flags: 64, ...fields });

/** A module that returns one constant, which is given as marshal data. */
function returning(...constant: Uint8Array[]): Buffer {
  const header = writePyc(module({})).subarray(0, version.headerSize);
  const counts = [0, 0, 0, 0, 1, 64].map(int32);
  const rest = [raw(")\0)\0)\0)\0z\x04m.pyz\x08<module>"), int32(1), raw("s"), int32(0)];
  return Buffer.concat([
    header,
    raw("c"),
    ...counts,
    raw("s"),
    int32(RETURN.length),
    RETURN,
    raw(")\x01"),
    ...constant,
    ...rest,
  ]);
}

/** Each tuple holds the one before it twice. */
function doubling(levels: number): Buffer {
  const tuples = Array.from({ length: levels }, (_, level) =>
    Buffer.concat([raw("\xa9\x02r"), int32(level), raw("r"), int32(level)]),
  );
  return returning(raw("("), int32(levels + 1), raw("\xa9\x01N"), ...tuples);
}

function nestedFunctions(depth: number): Uint8Array {
  const define = Buffer.concat([
    word("LOAD_CONST", 1),
    word("LOAD_CONST", 2),
    word("MAKE_FUNCTION"),
    word("RETURN_VALUE"),
  ]);
  let code = module({ name: "<lambda>", flags: 67 });
  for (let level = 0; level < depth; level++)
    code = module({ name: "<lambda>", flags: 67, code: define, consts: [null, code, "<lambda>"] });
  return writePyc(code);
}

/** Its directory says 1 KB, and its data unpacks to 256 MiB. */
function lyingZip(): Buffer {
  const packed = deflateRawSync(Buffer.alloc(256 * MIB), { level: 1 });
  const zip = Buffer.from(zipSync({ "m.pyc": [packed, { level: 0 }] }));
  const entry = zip.lastIndexOf("PK\x01\x02");
  zip.writeUInt16LE(8, entry + 10);
  zip.writeUInt32LE(1000, entry + 24);
  return zip;
}

const straight = (piece: readonly Buffer[], times: number): Uint8Array =>
  writePyc(module({ code: Buffer.concat([repeated(Buffer.concat(piece), times), RETURN]) }));

/** Past a limit: every command must refuse these. */
export const PAST_LIMITS: Readonly<Record<string, () => Uint8Array>> = {
  "deep tuples": () => returning(repeated(raw(")\x01"), 100_000), raw("N")),
  "doubling references": () => doubling(60),
  "an absurd length": () => returning(raw("("), int32(2 ** 31 - 1)),
  "a large module": () => returning(raw("s"), int32(40 * MIB), Buffer.alloc(40 * MIB)),
  "very many values": () => returning(raw("("), int32(15 * MIB), repeated(raw(")\0"), 15 * MIB)),
  "a very long function": () => straight([word("LOAD_NAME"), word("POP_TOP")], 4 * MIB),
  "a huge integer": () => returning(raw("l"), int32(12 * MIB), repeated(raw("\x01\x01"), 12 * MIB)),
  "a zip that lies": lyingZip,
  "deep JSON": () => raw(`{"format_version": 1, "code": ${"[".repeat(200_000)}`),
  "deep assembly": () => raw(`.python 3.8\nLOAD_CONST ${"(".repeat(200_000)}`),
  "deep definitions": () => raw(`.python 3.8\n${".def f()\n".repeat(100_000)}`),
  "large text": () => repeated(raw(".line 1\n"), 17 * MIB),
};

/** Within the limits: a command may do its work or refuse, but quickly. */
export const NEAR_LIMITS: Readonly<Record<string, () => Uint8Array>> = {
  "deep tuples": () => returning(repeated(raw(")\x01"), 990), raw("N")),
  "doubling references": () => doubling(19),
  "deep functions": () => nestedFunctions(490),
  "a long function": () => straight([word("LOAD_NAME"), word("POP_TOP")], 50_000),
  "many blocks": () => straight([word("LOAD_NAME"), word("POP_JUMP_IF_TRUE")], 20_000),
  "a deep expression": () =>
    writePyc(
      module({
        code: Buffer.concat([word("LOAD_NAME"), repeated(word("UNARY_NEGATIVE"), 50_000), word("RETURN_VALUE")]),
      }),
    ),
  "a large integer": () => returning(raw("l"), int32(200_000), repeated(raw("\x01\x01"), 200_000)),
  "a large string, used often": () =>
    writePyc(
      module({
        consts: ["x".repeat(MIB)],
        code: Buffer.concat([repeated(Buffer.concat([word("LOAD_CONST"), word("STORE_NAME")]), 5000), RETURN]),
      }),
    ),
  "blank lines": () => raw(`.python 3.8\n${" \n".repeat(MIB)}LOAD_CONST None\nRETURN_VALUE\n`),
};
