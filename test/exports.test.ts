// Every public function is given each neighbouring type in place of each argument. It must work as it would have, or
// throw one of pyckit's own errors. A new export needs a call here.
import { describe, expect, test } from "vitest";
import * as builder from "../src/builder/index.js";
import * as layout from "../src/graph/layout/index.js";
import * as main from "../src/index.js";
import * as inspect from "../src/inspect/index.js";
import * as runtimes from "../src/runtime/index.js";
import { loadFixture } from "./support/fixtures.js";
import { nativeVersions, runtimeFor } from "./support/pythons.js";

const runtime = await runtimeFor(nativeVersions.includes("3.12") ? "3.12" : "3.14");
const { version } = runtime;
const source = "class C:\n    'Words.'\ndef f(a):\n    return g(a, 1)\n";
const object = await runtime.compile(source);
const bytes = main.writePyc(object);
const pyc = main.readPyc(bytes);
const code = main.lift(object);
const graph = main.ControlFlowGraph.from(code);
const module = inspect.inspectCode(object, { source });
const [type, fn] = ["C", "f"].map((name) => inspect.getmembers(module).get(name));
const program = main.openProgram(bytes, { name: "m.pyc" });
const live = await runtime.evalHandle("lambda *args: 1");
const { exception } = await runtime.exec("1 // 0", { globals: {} });
const hook = { name: "print" };
const times = Array.from({ length: 9 }, () => 1);

const NEIGHBOURS = {
  "a CodeObject": object,
  "a Code": code,
  "a file": pyc,
  "a document": main.fromAssembly(main.toAssembly(code)),
  "what recognize gave": main.recognize(bytes),
  bytes,
  "an ArrayBuffer": bytes.slice().buffer,
  "a path": loadFixture("3.12", "walrus").path,
  "a promise": Promise.resolve(object),
  "a graph": graph,
  "a scope": module,
  "a builder": new builder.Builder(version),
  undefined,
};

const each = (names, ...args) => Object.fromEntries(names.split(/\s+/).map((name) => [name, args]));

/** The required arguments of a call that works. */
const CALLS = {
  ...each(
    `codeInfo codeSize decodePositions decompile dis disToBytes disassemble findLabels findLineStarts getInstructions lift
     lineRanges lnotabOf optimize qualifiedNames toAssembly toData toJson verify writePyc codeFields inspectCode dump
     SymbolicStack ControlFlowGraph.from`,
    object,
  ),
  ...each("assemble normalize Builder.like", code),
  ...each("archiveMembers readPyc readPycHeader recognize openProgram restore", bytes),
  ...each("align compare equivalent", object, object),
  ...each("lineAt positionAt", object, 0),
  ...each("findDominators findLiveness reversePostorder layoutGraph", graph),
  ...each("graphToDot graphToMermaid graphToText graphToSvg", graph),
  ...each("assembleListing fromAssembly", main.toAssembly(code)),
  ...each("hashHeader sourceHash", bytes, version),
  ...each("getVersion opcodeCollections Builder Code.create", version),
  ...each("explainOpcode stackEffect", version, "NOP"),
  ...each("repr writeMarshal", 1n, version),
  ...each("getcomments getdoc getsource getsourcelines getmembers getmro", type),
  ...each("getfullargspec signature", fn),
  ...each(
    `isabstract isasyncgenfunction isclass iscode iscoroutinefunction isdatadescriptor isfunction isgeneratorfunction
     ismethod ismodule isroutine`,
    fn,
  ),
  ...each("isUnknown truthOf constValue", 1n),
  ...each("cleandoc Source", "text"),
  "CodeObject.create": [version, {}],
  "CodeObject.empty": [version, "m.py", "f", 1],
  atLine: [1],
  build: [version, builder.Return(1n)],
  callAtEachLine: [code, () => hook],
  callAtEntry: [code, hook],
  callAtLine: [code, 4, hook],
  compareSpeed: [0, 1].map(() => ({ runtime, statement: "(" })),
  compareTimes: [times, times],
  decodeExceptionTable: [new Uint8Array(0)],
  decompileAndCheck: [object, runtime],
  decompiledLines: [exception.traceback.entries[0]],
  defineNode: ["Name", { emit() {} }],
  encodeExceptionTable: [[]],
  encodePositions: [main.decodePositions(object), version, 1],
  findPythons: [],
  foldBinary: ["+", 1n, 2n, version],
  foldCompare: ["<", 1n, 2n, version],
  foldConstants: [[1n], () => 1n],
  foldSubscript: [[1n], 0n, version],
  foldUnary: ["-", 1n, version],
  formatComparison: [main.compare(object, object)],
  fromJson: [main.toJson(code)],
  getcallargs: [fn, [1]],
  getclasstree: [[type]],
  identifyMagic: [version.magic],
  instr: ["NOP"],
  isInstruction: [main.instr("NOP")],
  NameIndex: [[{ file: "m.pyc", name: "m", code: object }]],
  unwrap: [main.recognize(bytes)],
  OpcodeInference: [],
  readOpcodeTable: [Buffer.from('{"NOP": 9}')],
  offsetOf: [code, code.instructions[0]],
  openRuntime: [],
  planProject: [program],
  readMarshal: [main.writeMarshal(1n, version), version],
  renameGlobal: [code, "g", "h"],
  replaceConstant: [code, "Words.", "Others."],
  sameValue: [1n, 1n],
  Signature: [[]],
  spanAt: [main.decompile(object).map, object, 0],
  staleness: [pyc, { bytes }],
  ...each("runtime.compile runtime.exec runtime.isParseable runtime.eval runtime.evalHandle", "1"),
  "runtime.load": [1n],
  "runtime.make.function": [object],
  "handle.call": [[1n]],
};
/** Errors, and classes whose instances come from pyckit or are plain records. */
const NOT_CALLED =
  /Error$|^(BoundArguments|(Class|Function|Module|Exception)Info|Frame|Handle|Label|Node|Parameter|Runtime|Traceback(Entry)?)$/;

const exported = { ...builder, ...layout, ...inspect, ...runtimes, ...main };
const isClass = (value) => /^class\b/.test(String(value));

function call(name, args) {
  const path = name.split(".");
  const owner = path.slice(0, -1).reduce((object, key) => object[key], { ...exported, runtime, handle: live });
  const target = owner[path.at(-1)];
  return isClass(target) ? new target(...args) : target.apply(owner, args);
}

const outcomeOf = async (name, args) => {
  try {
    return { result: await call(name, args) };
  } catch (error) {
    return { error };
  }
};

/** The builder's nodes take anything, and are judged when they are built. */
const isNode = (name) => name in builder && /^[A-Z]/.test(name) && !isClass(exported[name]);

test("each export has a call here", () => {
  const called = new Set(Object.keys(CALLS).map((name) => name.split(".")[0]));
  const functions = Object.keys(exported).filter((name) => typeof exported[name] === "function");
  expect(functions.filter((name) => !called.has(name) && !NOT_CALLED.test(name) && !isNode(name))).toEqual([]);
});

/** Where one of these belongs, silence about a neighbour would be a wrong answer, unless it is meant to be taken. */
const STRUCTURES = new Set([object, code, graph, program]);
const MAY_STAND_IN = new RegExp(
  [
    "^(compare|equivalent|optimize|dump|ControlFlowGraph.\\w+|Builder.like|to[A-Z]\\w+) a Code(Object)?$",
    "^(to[A-Z]\\w+|writePyc) a (file|scope)$|^to[A-Z]\\w+ a (document|graph)$|^dump a builder$|^align undefined$",
  ].join("|"),
);

describe.each(Object.entries(CALLS))("%s", (name, args) => {
  test.runIf(args.length > 0)("takes each neighbour, or says what it wants", async () => {
    const usual = await outcomeOf(name, args);
    if (name !== "compareSpeed") expect(usual.error).toBeUndefined();
    const faults = [];
    for (const [at, proper] of args.entries()) {
      for (const [words, neighbour] of Object.entries(NEIGHBOURS)) {
        const { error } = await outcomeOf(name, args.with(at, neighbour));
        const isUnnoticed = STRUCTURES.has(proper) && neighbour !== proper && !MAY_STAND_IN.test(`${name} ${words}`);
        if (error && !(error instanceof main.PyckitError)) faults.push(`${words} as argument ${at}: ${error}`);
        if (!error && isUnnoticed) faults.push(`${words} as argument ${at}: accepted`);
      }
    }
    expect(faults).toEqual([]);
  });
});

test("a node with a neighbour in it is refused when it is built", async () => {
  const faults = [];
  for (const name of Object.keys(builder).filter((each) => isNode(each) && typeof exported[each] === "function")) {
    for (const [words, neighbour] of Object.entries(NEIGHBOURS)) {
      try {
        main.assemble(builder.build(version, exported[name](neighbour, neighbour, neighbour)));
      } catch (error) {
        if (!(error instanceof main.PyckitError)) faults.push(`${name} of ${words}: ${error}`);
      }
    }
  }
  expect(faults).toEqual([]);
});

test.each([
  ["decompile", pyc, "decompile takes a CodeObject, not the content of a file; pass value.code"],
  ["decompile", bytes, "pass readPyc(value).code"],
  ["assemble", bytes, "pass lift(readPyc(value).code)"],
  ["dis", code, "pass assemble(value)"],
  ["dis", NEIGHBOURS["a promise"], "await it"],
  ["findLiveness", object, "pass ControlFlowGraph.from(value)"],
  ["getdoc", object, "pass inspectCode(value)"],
  ["readPyc", "m.pyc", "pass readFileSync(value)"],
  ["runtime.exec", code, "pass assemble(value)"],
  ["runtime.exec", pyc, "pass value.code"],
])("%s says what to call (%#)", async (name, value, words) => {
  expect((await outcomeOf(name, [value])).error.message).toContain(words);
});
