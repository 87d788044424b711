import type { Version } from "../versions/version.js";
import type { Effects, Machine } from "./machine.js";
import { ANY_OBJECT, Kind, OBJECT, plain, type Value } from "./values.js";

const CAUGHT = [Kind.TRACEBACK, Kind.EXCEPTION, Kind.EXCEPTION_TYPE];
const SAVED_STATE = [Kind.SAVED_TRACEBACK, Kind.SAVED_VALUE, Kind.SAVED_TYPE];
const EXCEPTION_OR_NONE = Kind.EXCEPTION | Kind.NONE;
const REASON = plain(Kind.REASON);

const lastiKind = (version: Version): number => (version.features.tagsLasti ? Kind.TAGGED_LASTI : Kind.LASTI);

function handlerKinds(version: Version): number[] {
  if (version.hasExceptionTable) return [Kind.EXCEPTION];
  // PyPy keeps a token for raising again where the traceback was, and a `finally` body finds only that.
  if (version.features.exceptSlots) return CAUGHT.slice(0, version.features.exceptSlots);
  return version.features.savesStateOnStack ? [...SAVED_STATE, ...CAUGHT] : CAUGHT;
}

/** What a handler finds above its depth. A `finally` body that can also run for other reasons must not look. */
export function handlerValues(version: Version, lasti: boolean, isFinally: boolean): Value[] {
  const values = handlerKinds(version).map((kinds) => (isFinally ? REASON : plain(kinds)));
  return lasti ? [plain(lastiKind(version)), ...values] : values;
}

/** Checks slots from the lowest, with `above` others on top of them. */
function expectAll(machine: Machine, kinds: readonly number[], above = 0): void {
  for (const [index, each] of kinds.entries()) machine.expect(above + kinds.length - index, each);
}

function takeAll(machine: Machine, kinds: readonly number[]): void {
  expectAll(machine, kinds);
  machine.drop(kinds.length);
}

function reasonKinds(machine: Machine, above: number): number[] {
  const kinds = handlerKinds(machine.code.version);
  return machine.peek(above + 1).kinds & Kind.REASON ? kinds.map(() => Kind.REASON) : kinds;
}

function pushReason(machine: Machine): void {
  for (let slot = 0; slot < machine.code.version.handlerSlots; slot++) machine.push(REASON);
}

export const EXCEPTION_EFFECTS: Effects = {
  PUSH_EXC_INFO: (m) => {
    const exception = m.take(Kind.EXCEPTION);
    m.push(plain(EXCEPTION_OR_NONE));
    m.push(exception);
  },
  POP_EXCEPT: (m) =>
    takeAll(
      m,
      m.code.version.hasExceptionTable ? [EXCEPTION_OR_NONE] : m.features.savesStateOnStack ? SAVED_STATE : [],
    ),
  RERAISE: (m) => {
    if (!m.code.version.hasExceptionTable) return takeAll(m, m.features.savesStateOnStack ? CAUGHT : [Kind.TRACEBACK]);
    if (m.arg > 0) m.expect(m.arg + 1, lastiKind(m.code.version));
    return takeAll(m, [Kind.EXCEPTION]);
  },
  CHECK_EG_MATCH: (m) => {
    takeAll(m, [EXCEPTION_OR_NONE, OBJECT]);
    m.push(plain(EXCEPTION_OR_NONE));
    m.push(plain(EXCEPTION_OR_NONE));
  },
  PREP_RERAISE_STAR: prepareReraise,
  END_ASYNC_FOR: (m) => takeAll(m, [OBJECT, ...handlerKinds(m.code.version)]),
  CLEANUP_THROW: (m) => {
    takeAll(m, [OBJECT, Kind.EXCEPTION]);
    m.push(ANY_OBJECT);
  },
  WITH_EXCEPT_START: (m) => {
    const { version } = m.code;
    if (version.features.exceptSlots) {
      takeAll(m, [OBJECT, Kind.TRACEBACK]);
      m.push(plain(Kind.TRACEBACK));
      return m.push(ANY_OBJECT);
    }
    const exit = version.has("LOAD_SPECIAL") ? [OBJECT, OBJECT | Kind.NULL] : [OBJECT];
    expectAll(m, [
      ...exit,
      ...(version.hasExceptionTable ? [lastiKind(version), OBJECT] : []),
      ...handlerKinds(version),
    ]);
    return m.push(ANY_OBJECT);
  },

  BEGIN_FINALLY: pushReason,
  END_FINALLY: (m) => takeAll(m, reasonKinds(m, 0)),
  POP_FINALLY: (m) => {
    const kept = m.arg ? m.take() : undefined;
    takeAll(m, reasonKinds(m, 0));
    if (kept) m.push(kept);
  },
  WITH_CLEANUP: (m) => {
    takeAll(m, m.features.storesExitMethod ? [...reasonKinds(m, 1), OBJECT] : [OBJECT, ...reasonKinds(m, 0)]);
    pushReason(m);
  },
  WITH_CLEANUP_START: (m) => {
    expectAll(m, [OBJECT, ...reasonKinds(m, 0)]);
    m.push(plain(Kind.WITH_STATE));
    m.push(ANY_OBJECT);
  },
  WITH_CLEANUP_FINISH: (m) => {
    takeAll(m, [OBJECT, ...reasonKinds(m, 2), Kind.WITH_STATE, OBJECT]);
    pushReason(m);
  },
};

/** The end of `except*`: from the original exception and a list of those raised, what is left to raise. */
export function prepareReraise(machine: Machine): void {
  takeAll(machine, [Kind.EXCEPTION, Kind.LIST]);
  machine.push(plain(EXCEPTION_OR_NONE));
}
