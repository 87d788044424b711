import type { Version } from "./version.js";

/** Habits of a version's compiler that the decompiler has to undo. */
export interface CompilerHabits {
  /** Short blocks that leave the function are copied to where they are jumped to, and lines are exact. */
  readonly copiesBlocks: boolean;
  /** The test of a `while` is repeated at the bottom of its body. */
  readonly copiesLoopTests: boolean;
  /** A condition is compiled as any other value, so that where a `not` stands can be seen in the bytecode. */
  readonly conditionsAreValues: boolean;
  /** `MAP_ADD` has the value on top of the key. */
  readonly addsKeyFirst: boolean;
  /** Long displays and calls are built piece by piece, to keep the stack small. */
  readonly limitsStackUse: boolean;
  /** `break`, `continue` and `return` leave it to the interpreter to unwind blocks. */
  readonly unwindsAtRunTime: boolean;
  /** A `finally` body is there once, and is entered from every way out. */
  readonly sharesFinally: boolean;
  /** `assert` does not look its exception up by name. */
  readonly hasAssertOpcode: boolean;
  /** Annotations are evaluated by a function of their own, when they are asked for. */
  readonly defersAnnotations: boolean;
  /** A conditional jump backwards has no handler, so an `else: pass` that keeps it going forwards shows. */
  readonly losesHandlers: boolean;
  /** Stores to locals on one line are reordered, or dropped where the next overwrites them. */
  readonly reordersStores: boolean;
  /** The constants before the first starred item of a display are folded into a tuple. */
  readonly foldsBeforeStar: boolean;
  /** In a test, `not a in b` is compiled as `a not in b`, and so is `not a is b`. */
  readonly foldsNegations: boolean;
  /** `1 or x` leaves no test behind. */
  readonly foldsTests: boolean;
  /** A slice whose bounds are all literals is a constant. */
  readonly foldsSlices: boolean;
  /** Stack slots that hold `__exit__`, and what is kept with it, while its handler runs. */
  readonly exitSlots: number;
}

const known = new Map<Version, CompilerHabits>();

export function habitsOf(version: Version): CompilerHabits {
  const habits = known.get(version) ?? {
    copiesBlocks: version.since("3.10"),
    copiesLoopTests: version.since("3.10") && !version.since("3.14"),
    conditionsAreValues: !version.since("3.7"),
    addsKeyFirst: version.since("3.8"),
    limitsStackUse: version.since("3.10"),
    unwindsAtRunTime: version.has("BREAK_LOOP"),
    sharesFinally: version.has("END_FINALLY"),
    hasAssertOpcode: version.since("3.9"),
    defersAnnotations: version.since("3.14"),
    losesHandlers: version.since("3.13"),
    reordersStores: version.since("3.11"),
    foldsBeforeStar: version.since("3.14"),
    foldsNegations: !version.since("3.14"),
    foldsTests: version.since("3.10"),
    foldsSlices: version.since("3.14"),
    exitSlots: version.since("3.14") ? 3 : version.hasExceptionTable ? 2 : 1,
  };
  known.set(version, habits);
  return habits;
}
