// What a scope holds: its own code, the code that the compiler splits off from it, and the definitions in both.
import type { CodeObject } from "../marshal/code-object.js";
import { type Loaded, revised } from "./loads.js";
import { type Scan, scan } from "./scan.js";

export interface Contents {
  readonly own: Scan;
  readonly auxiliaries: readonly CodeObject[];
  /** As those of a `Scan`, with what the auxiliary code adds. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** Its classes, functions and lambdas, by line. */
  readonly children: readonly Loaded[];
}

const NONE: readonly never[] = [];

/** Whether code is a part of the scope around it: a comprehension, or what the compiler makes for types. */
function isAuxiliary({ code, isLazyValue }: Loaded): boolean {
  const { name } = code;
  if (isLazyValue) return true;
  if (name === "__annotate__") return code.varnames[0] === "format" || code.varnames[0] === ".format";
  return name[0] === "<" && /^<(listcomp|setcomp|dictcomp|genexpr|generic parameters of .*)>$/s.test(name);
}

/** Whether each is a definition that is loaded once, and they come in order, as in most code. */
function areChildren(loads: readonly Loaded[]): boolean {
  for (let at = 0; at < loads.length; at++)
    if (isAuxiliary(loads[at]) || (at > 0 && loads[at].code.firstlineno <= loads[at - 1].code.firstlineno))
      return false;
  return true;
}

function add(found: Map<CodeObject, Loaded>, load: Loaded): void {
  const { code, plain } = load;
  const earlier = found.get(code);
  found.set(code, earlier ? revised(load, -1, earlier.plain === plain ? plain : undefined) : load);
}

function union(own: Scan, others: readonly Scan[], field: "reads" | "writes"): readonly string[] {
  if (others.length === 0) return own[field];
  const names = new Set(own[field]);
  for (const other of others) for (const name of other[field]) names.add(name);
  return [...names];
}

export function contentsOf(code: CodeObject): Contents {
  const own = scan(code);
  const { reads, writes, loads } = own;
  return areChildren(loads) ? { own, auxiliaries: NONE, reads, writes, children: loads } : gather(own);
}

function gather(own: Scan): Contents {
  const children = new Map<CodeObject, Loaded>();
  const auxiliaries = new Map<CodeObject, Loaded>();
  for (const load of own.loads) add(isAuxiliary(load) ? auxiliaries : children, load);
  const scans: Scan[] = [];
  for (const part of auxiliaries.values()) {
    const found = scan(part.code);
    scans.push(found);
    for (const load of found.loads) {
      // A generic definition is made by the statement that makes the code for its type parameters.
      const made = load.code.name === "<lambda>" ? -1 : part.made;
      add(isAuxiliary(load) ? auxiliaries : children, revised(load, made, load.plain));
    }
  }
  return {
    own,
    auxiliaries: scans.length === 0 ? NONE : [...auxiliaries.keys()],
    reads: union(own, scans, "reads"),
    writes: union(own, scans, "writes"),
    children: [...children.values()].sort((a, b) => a.code.firstlineno - b.code.firstlineno),
  };
}
