// Everything that takes a code object from an input.
import { assemble } from "../../src/assemble/index.js";
import { writePyc } from "../../src/code/index.js";
import { decompile } from "../../src/decompile/index.js";
import { compare, formatComparison } from "../../src/diff/index.js";
import { codeInfo, dis, getInstructions } from "../../src/dis/index.js";
import { assembleListing, toAssembly, toJson } from "../../src/formats/index.js";
import { ControlFlowGraph, graphToDot } from "../../src/graph/index.js";
import { selectCode } from "../../src/input/select.js";
import { getdoc, getmembers, inspectCode, isabstract, signature } from "../../src/inspect/index.js";
import { lift, normalize } from "../../src/ir/index.js";
import type { CodeObject } from "../../src/marshal/index.js";
import { optimize } from "../../src/optimize/index.js";
import { verify } from "../../src/verify/index.js";

function inspectAll(code: CodeObject): unknown {
  return [...inspectCode(code).walk()].map((scope) => [
    [scope.globals, scope.strings, scope.imports.map(({ line }) => line), getdoc(scope), isabstract(scope)],
    scope.kind === "module" ? [] : [scope.decorators, scope.typeParameters, String(signature(scope))],
    scope.kind === "module" || scope.kind === "class" ? getmembers(scope) : String(scope.signature),
  ]);
}

/** Each takes the damaged code, and the code that it was made from. */
export const TOOLS: Readonly<Record<string, (code: CodeObject, original: CodeObject) => unknown>> = {
  dis: (code) => [dis(code), dis(code, { explain: true, showCaches: true, showPositions: true, source: "x\n" })],
  instructions: (code) => [getInstructions(code), codeInfo(code), writePyc(code), selectCode(code, code.qualname)],
  verify: (code) => verify(code),
  assemble: (code) => [assemble(lift(code)), assemble(normalize(lift(code)))],
  pyasm: (code) => assembleListing(toAssembly(code), { exact: true }),
  json: (code) => assembleListing(toJson(code), { exact: true }),
  cfg: (code) => graphToDot([ControlFlowGraph.from(code)], { depths: true, liveness: true, dominators: true }),
  optimize: (code) => optimize(code, { aggressive: true }),
  diff: (code, original) => formatComparison(compare(original, code)),
  decompile: (code) => decompile(code),
  inspect: inspectAll,
};
