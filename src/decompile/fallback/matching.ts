// The instructions of `match`, one by one. Each becomes statements that leave its result in a temporary.
import type { Expr, Name, Pattern, Stmt } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { FallbackOperations } from "./operations.js";
import { assign, attribute, call, type SpillingMachine } from "./spilling-machine.js";

const capture = (name: Name | null): Pattern => ({ kind: "MatchAs", pattern: null, name: name?.id ?? null });
const tuple = (items: readonly Name[]): Expr => ({ kind: "Tuple", elts: items.map((item) => ({ ...item })) });
const compare = (left: Expr, right: Expr): Expr => ({ kind: "Compare", left, ops: ["is not"], comparators: [right] });

/** A temporary that holds `value` if the subject matches, and otherwise `otherwise`. */
function test(machine: SpillingMachine, subject: Expr, pattern: Pattern, value: Expr, otherwise: Expr): Name {
  const result = machine.temporaries.fresh();
  machine.emit(assign({ ...result }, otherwise));
  machine.emit({ kind: "Match", subject, cases: [{ pattern, guard: null, body: [assign({ ...result }, value)] }] });
  return result;
}

function testKind(machine: SpillingMachine, pattern: Pattern): void {
  machine.push(test(machine, machine.standalone(machine.share(1)), pattern, constant(true), constant(false)));
}

/** 3.10 also pushes whether there is a result. */
function pushResult(machine: SpillingMachine, result: Name, pushes: number): void {
  machine.push(result);
  if (pushes === 2) machine.push(compare({ ...result }, constant(null)));
}

export const MATCHING: FallbackOperations = {
  GET_LEN: (machine) => machine.push(call(machine.builtin("len"), machine.standalone(machine.share(1)))),
  MATCH_SEQUENCE: (machine) =>
    testKind(machine, { kind: "MatchSequence", patterns: [{ kind: "MatchStar", name: null }] }),
  MATCH_MAPPING: (machine) => testKind(machine, { kind: "MatchMapping", keys: [], patterns: [], rest: null }),
  MATCH_CLASS(machine, { arg, pushes }) {
    const kwdAttrs = machine.items(machine.pop()).map((name) => machine.text(name));
    const cls = machine.popShared();
    const parts = Array.from({ length: arg + kwdAttrs.length }, () => machine.temporaries.fresh());
    const [patterns, kwdPatterns] = [parts.slice(0, arg).map(capture), parts.slice(arg).map(capture)];
    const pattern: Pattern = { kind: "MatchClass", cls, patterns, kwdAttrs, kwdPatterns };
    pushResult(machine, test(machine, machine.popShared(), pattern, tuple(parts), constant(null)), pushes);
  },
  MATCH_KEYS(machine, { pushes }) {
    const subject = machine.standalone(machine.share(2));
    const keys = machine.items(machine.top() ?? subject);
    const [result, absent, ...values] = Array.from({ length: keys.length + 2 }, () => machine.temporaries.fresh());
    const lookups = keys.reduceRight(
      (body: Stmt[], key, at): Stmt[] => [
        assign({ ...values[at] }, call(attribute(subject, "get"), key, { ...absent })),
        { kind: "If", test: compare({ ...values[at] }, { ...absent }), body, orelse: [] },
      ],
      [assign({ ...result }, tuple(values))],
    );
    const start = [assign({ ...result }, constant(null)), assign({ ...absent }, call(machine.builtin("object")))];
    for (const statement of [...start, ...lookups]) machine.emit(statement);
    pushResult(machine, result, pushes);
  },
  COPY_DICT_WITHOUT_KEYS(machine) {
    machine.spill();
    const keys = machine.items(machine.pop());
    machine.push({ kind: "Dict", keys: [null], values: [machine.standalone(machine.share(1))] });
    const rest = machine.standalone(machine.share(1));
    for (const slice of keys) machine.emit({ kind: "Delete", targets: [{ kind: "Subscript", value: rest, slice }] });
  },
};
