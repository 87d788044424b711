// What a scope holds: its own code, the code that the compiler splits off from it, and the definitions in both.
import type { CodeObject } from "../marshal/code-object.js";
import type { Loaded, PlainHeader } from "./loads.js";
import { type Scan, scan } from "./scan.js";

/** A class, function or lambda, as the scope around it loads it. */
export interface Child {
  readonly code: CodeObject;
  readonly plain: PlainHeader | undefined;
  /** Where that scope's own instructions make its function object, if that is in one place. */
  readonly made: number | undefined;
}

export interface Contents {
  readonly own: Scan;
  readonly auxiliaries: readonly CodeObject[];
  /** As those of a `Scan`, with what the auxiliary code adds. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** By line. */
  readonly children: readonly Child[];
}

const NONE: readonly never[] = [];

/** Whether code is a part of the scope around it: a comprehension, or what the compiler makes for types. */
function isAuxiliary({ code, isLazyValue }: Loaded): boolean {
  const { name } = code;
  if (isLazyValue) return true;
  if (name === "__annotate__") return code.varnames[0] === "format" || code.varnames[0] === ".format";
  return name[0] === "<" && /^<(listcomp|setcomp|dictcomp|genexpr|generic parameters of .*)>$/s.test(name);
}

function add(found: Map<CodeObject, Child>, child: Child): void {
  const { code, plain } = child;
  const earlier = found.get(code);
  found.set(code, earlier ? { code, plain: earlier.plain === plain ? plain : undefined, made: undefined } : child);
}

function union(own: Scan, others: readonly Scan[], field: "reads" | "writes"): readonly string[] {
  if (others.length === 0) return own[field];
  const names = new Set(own[field]);
  for (const other of others) for (const name of other[field]) names.add(name);
  return [...names];
}

export function contentsOf(code: CodeObject): Contents {
  const own = scan(code);
  if (own.loads.length === 0) return { own, auxiliaries: NONE, reads: own.reads, writes: own.writes, children: NONE };
  const children = new Map<CodeObject, Child>();
  const auxiliaries = new Map<CodeObject, Child>();
  for (const load of own.loads) add(isAuxiliary(load) ? auxiliaries : children, load);
  const scans: Scan[] = [];
  for (const part of auxiliaries.values()) {
    const found = scan(part.code);
    scans.push(found);
    for (const load of found.loads) {
      // A generic definition is made by the statement that makes the code for its type parameters.
      const made = load.code.name === "<lambda>" ? undefined : part.made;
      add(isAuxiliary(load) ? auxiliaries : children, { code: load.code, plain: load.plain, made });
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
