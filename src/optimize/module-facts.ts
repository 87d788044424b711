import { InstructionCursor } from "../code/decode.js";
import { findDominators } from "../graph/dominators.js";
import { ControlFlowGraph } from "../graph/graph.js";
import type { Instruction } from "../ir/instruction.js";
import { nameIn } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import { CodeFlag } from "../versions/flags.js";
import { Draft } from "./draft.js";

/** The only assignment to a global, which the module makes on every path. */
export interface Definition {
  readonly store: Instruction;
  /** A constant, or the code of a function that `def` or `lambda` made. */
  readonly value: PyValue;
}

/** 2.7 looks these up as it does any builtin. */
const BOOLEANS: ReadonlyMap<unknown, boolean> = new Map([
  ["True", true],
  ["False", false],
]);

const isStarImport = ({ op, arg }: Instruction): boolean =>
  op === "IMPORT_STAR" || (op === "CALL_INTRINSIC_1" && arg === "INTRINSIC_IMPORT_STAR");

/** Functions run later, and class bodies and comprehensions where they stand. */
const isDeferred = ({ flags, name }: CodeObject): boolean =>
  (flags & CodeFlag.OPTIMIZED) !== 0 && (name === "<lambda>" || !name.startsWith("<"));

function functionStoredAt(draft: Draft, store: number): CodeObject | undefined {
  let at = draft.before(store);
  while (draft.opAt(at) === "SET_FUNCTION_ATTRIBUTE") at = draft.before(at);
  if (draft.opAt(at) !== "MAKE_FUNCTION") return undefined;
  at = draft.before(at);
  // From 3.3 to 3.10 the qualified name comes last.
  if (draft.constantAt(at) !== undefined) at = draft.before(at);
  const code = draft.instructions[at]?.arg;
  return code instanceof CodeObject ? code : undefined;
}

/** What a module does with its globals. It is worked out when it is first asked for. */
export class ModuleFacts {
  /** The globals to bind, each with the value that was given for it, if any. */
  readonly bindings: ReadonlyMap<string, PyValue | undefined>;
  private readonly root: CodeObject;
  private knownAssignments: Map<string, number> | undefined;
  private knownDefinitions: Map<string, Definition> | undefined;
  private knownDeferred: Set<CodeObject> | undefined;

  constructor(root: CodeObject, bindings: ReadonlyMap<string, PyValue | undefined>) {
    this.root = root;
    this.bindings = bindings;
  }

  private get isModule(): boolean {
    return this.root.name === "<module>" && !(this.root.flags & CodeFlag.NEWLOCALS);
  }

  /** Whether an instruction of that code reads a global or a builtin. In a class body, LOAD_NAME may not. */
  readsGlobal(code: CodeObject, { op }: Instruction): boolean {
    return op === "LOAD_GLOBAL" || (op === "LOAD_NAME" && code === this.root && this.isModule);
  }

  isAssigned(name: string): boolean {
    return this.assignments.has(name);
  }

  /** The constant that a global holds once the module has assigned it. */
  constantNamed(name: string): PyValue | undefined {
    const value = this.isAssigned(name) ? this.definitions.get(name)?.value : this.booleanNamed(name);
    return value instanceof CodeObject ? undefined : value;
  }

  /** The definition of the global that an instruction reads, unless the instruction is seen to run before it. */
  definitionFor(code: CodeObject, load: Instruction): Definition | undefined {
    const definition = this.readsGlobal(code, load) ? this.definitions.get(nameIn(load.arg)) : undefined;
    if (!definition || this.deferred.has(code)) return definition;
    const { store } = definition;
    const isLater = (load.position?.line ?? 0) >= (store.position?.line ?? 0);
    return isLater && (code !== this.root || (load.offset ?? 0) > (store.offset ?? 0)) ? definition : undefined;
  }

  private booleanNamed(name: unknown): boolean | undefined {
    return !this.root.version.features.hasConstantKeywords && !this.isAssigned(name as string)
      ? BOOLEANS.get(name)
      : undefined;
  }

  private get deferred(): Set<CodeObject> {
    if (!this.knownDeferred) {
      const deferred = new Set<CodeObject>();
      for (const code of this.root.walk()) {
        for (const child of code.children) if (deferred.has(code) || isDeferred(child)) deferred.add(child);
      }
      this.knownDeferred = deferred;
    }
    return this.knownDeferred;
  }

  /** How many instructions in the whole module assign or delete each global. */
  private get assignments(): Map<string, number> {
    if (!this.knownAssignments) {
      const counts = new Map<string, number>();
      for (const code of this.root.walk()) {
        const assigns = code === this.root ? /^(STORE|DELETE)_(NAME|GLOBAL)$/ : /^(STORE|DELETE)_GLOBAL$/;
        for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); ) {
          if (cursor.opcode.argKind !== "name" || !assigns.test(cursor.opcode.name)) continue;
          counts.set(code.names[cursor.arg], (counts.get(code.names[cursor.arg]) ?? 0) + 1);
        }
      }
      this.knownAssignments = counts;
    }
    return this.knownAssignments;
  }

  private get definitions(): Map<string, Definition> {
    this.knownDefinitions ??= this.isModule ? this.findDefinitions() : new Map();
    return this.knownDefinitions;
  }

  private findDefinitions(): Map<string, Definition> {
    const graph = ControlFlowGraph.from(this.root);
    const draft = new Draft(graph.code);
    const dominators = findDominators(graph);
    const returns = graph.blocks.filter(
      ({ instructions, isReachable }) => isReachable && instructions.at(-1)?.op.startsWith("RETURN_"),
    );
    const lastStarLine = Math.max(0, ...draft.instructions.filter(isStarImport).map((it) => it.position?.line ?? 0));
    const definitions = new Map<string, Definition>();
    for (const [at, store] of draft.instructions.entries()) {
      if (!/^STORE_(NAME|GLOBAL)$/.test(store.op) || this.assignments.get(nameIn(store.arg)) !== 1) continue;
      const source = draft.before(at);
      const isName = draft.opAt(source) === "LOAD_NAME";
      const constant = isName ? this.booleanNamed(draft.instructions[source].arg) : draft.constantAt(source);
      const value = constant === undefined ? functionStoredAt(draft, at) : constant;
      const block = graph.blockOf(at);
      if (value === undefined || block.handler || (store.position?.line ?? 0) <= lastStarLine) continue;
      if (returns.every((end) => dominators.dominates(block, end)))
        definitions.set(nameIn(store.arg), { store, value });
    }
    return definitions;
  }
}
