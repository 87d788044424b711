// Displays, which compilers build in one go, piece by piece, or from a folded constant.
import { kindOf, type PyCollection } from "../../marshal/values.js";
import type { Expr, ExprOf } from "../../syntax/ast.js";
import { constant, starred } from "../../syntax/nodes.js";
import type { Kept } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import type { Machine, Operation, Operations } from "./machine.js";
import { HELD, itemsOf, textOf, type Value } from "./values.js";

type Dict = ExprOf<"Dict">;

/** A long dict is built in parts of this many items. */
const ITEMS_PER_PART = 17;
/** A display of fewer constants is not folded. */
export const FEWEST_FOLDED = 3;

const RESERVED = new Set(
  `False None True and as assert async await break class continue def del elif else except finally for from global if
   import in is lambda nonlocal not or pass raise return try while with yield __debug__`.split(/\s+/),
);

export function isKeywordName(key: Expr | null): boolean {
  const text = key?.kind === "Constant" && typeof key.value === "string" ? textOf(key) : undefined;
  if (text === undefined || RESERVED.has(text)) return false;
  return /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(text) && text.normalize("NFKC") === text;
}

/** The body of `class C(*bases)` passes through a tuple, and so do that of a type alias and type parameters. */
function element(machine: Machine, value: Value): Expr {
  if (value === HELD && machine.typeParams.length > 0) return constant(null);
  if (value.kind !== "$Function" || value.code.name === "<lambda>") return machine.expr(value);
  machine.waitingBodies++;
  return value as Value as Expr;
}

function display(kind: "Tuple" | "List" | "Set"): Operation {
  return (machine, { pops, offset }) => {
    machine.push({ kind, elts: machine.popMany(pops).map((value) => element(machine, value)), offset });
  };
}

/** Up to 3.8, each run of plain items between starred ones is made a tuple first, or a set. */
function unpackedDisplay(kind: "Tuple" | "List" | "Set"): Operation {
  return (machine, { pops, offset }) => {
    const parts = machine.popExprs(pops);
    if (machine.features.padsStarredDisplays && parts.length > 1 && itemsOf(parts[0])?.length === 0) parts.shift();
    let followsRun = parts.length === 1;
    const elts = parts.flatMap((part) => {
      const plain = kind !== "Set" ? itemsOf(part) : part.kind === "Set" ? part.elts : undefined;
      const items = followsRun ? undefined : plain;
      followsRun = !!items?.length && !items.some((item) => item.kind === "Starred");
      return items && followsRun ? items : [starred(part)];
    });
    machine.push({ kind, elts, offset });
  };
}

export function addItem(dict: Dict, key: Expr | null, value: Expr): void {
  dict.keys.push(key);
  dict.values.push(value);
}

/** Adds `part` as the plain items that it was made from, or as `**part` where no compiler would have split there. */
function mergeInto(dict: Dict, part: Expr, isCall: boolean, startsRun: boolean): void {
  const isPlain = part.kind === "Dict" && part.keys.length > 0 && part.keys.every(isCall ? isKeywordName : Boolean);
  if (isPlain && startsRun) for (const [at, key] of part.keys.entries()) addItem(dict, key, part.values[at]);
  else addItem(dict, null, part);
}

function unpackedDict(isCall: boolean): Operation {
  return (machine, { pops, offset }) => {
    const dict: Dict = { kind: "Dict", keys: [], values: [], offset };
    for (const part of machine.popExprs(pops)) mergeInto(dict, part, isCall, pops > 1 && !dict.keys.at(-1));
    machine.push(dict);
    if (isCall) machine.argumentDisplays.add(dict);
  };
}

/** The display that a step adds to. There is none in a comprehension, whose loop has a stack of its own. */
function receiver(machine: Machine, step: Step<Kept<"number">>): Value | undefined {
  return machine.stack.length === 0 ? undefined : machine.stack.at(-(step.arg || 1));
}

function refuseShared(machine: Machine, display: Value | undefined): void {
  if (display && machine.copiedDisplays?.has(display)) machine.fail("a display grows after it was copied");
  if (display && machine.inherited.includes(display)) machine.fail("a display grows in one branch of an expression");
}

/** A comprehension's element is made a statement, in a display of its own, for `comprehensions.ts` to find. */
function addTo<Kind extends "List" | "Set" | "Dict">(
  machine: Machine,
  step: Step<Kept<"number">>,
  kind: Kind,
): ExprOf<Kind> {
  const found = receiver(machine, step);
  refuseShared(machine, found);
  const target = found ?? (kind === "Dict" ? { kind, keys: [], values: [] } : { kind, elts: [] });
  const folded = machine.folded.get(target as Expr);
  // A display is folded whole, so one that goes on began with `*(1, 2, 3)`.
  if (folded && "elts" in target && !(machine.features.foldsBeforeStar && step.op === "LIST_EXTEND"))
    target.elts = [starred(folded)];
  if (folded) machine.folded.delete(target as Expr);
  if (!found) machine.emit({ kind: "Return", value: target as Expr });
  return target.kind === kind ? (target as ExprOf<Kind>) : machine.fail(`${step.op} does not add to a display`);
}

function append(kind: "List" | "Set"): Operation<Kept<"number">> {
  return (machine, step) => {
    const item = element(machine, machine.pop());
    addTo(machine, step, kind).elts.push(item);
  };
}

function foldedItems(value: Expr, kind: "List" | "Set"): Expr[] | undefined {
  if (value.kind !== "Constant") return undefined;
  if (kind === "Set" && kindOf(value.value) === "frozenset") {
    const items = [...(value.value as PyCollection).items];
    // Equal items were lost in the folding.
    while (items.length > 0 && items.length < FEWEST_FOLDED) items.push(items[0]);
    return items.map((item) => constant(item, value.offset));
  }
  const items = kind === "List" ? itemsOf(value) : undefined;
  return items && items.length >= FEWEST_FOLDED ? items : undefined;
}

function extend(kind: "List" | "Set"): Operation<Kept<"number">> {
  return (machine, step) => {
    const value = machine.popExpr();
    const mayBeFolded = receiver(machine, step) !== undefined;
    const target = addTo(machine, step, kind);
    const items = mayBeFolded && target.elts.length === 0 ? foldedItems(value, kind) : undefined;
    if (items) target.elts = items;
    else target.elts.push(starred(value));
    if (items && kind === "List") machine.folded.set(target, value);
  };
}

function update(isCall: boolean): Operation<Kept<"number">> {
  return (machine, step) => {
    const part = machine.popExpr();
    const dict = addTo(machine, step, "Dict");
    const plainItems = dict.keys.length - 1 - dict.keys.lastIndexOf(null);
    const isPartFull = machine.features.limitsStackUse && !isCall && plainItems % ITEMS_PER_PART === 0;
    mergeInto(dict, part, isCall, dict.keys.length > 0 && (plainItems === 0 || isPartFull));
  };
}

export const CONTAINERS: Operations = {
  BUILD_TUPLE: display("Tuple"),
  BUILD_LIST: display("List"),
  BUILD_SET: display("Set"),
  BUILD_TUPLE_UNPACK: unpackedDisplay("Tuple"),
  BUILD_TUPLE_UNPACK_WITH_CALL(machine, step) {
    unpackedDisplay("Tuple")(machine, step);
    machine.argumentDisplays.add(machine.top() as Value);
  },
  BUILD_LIST_UNPACK(machine, step) {
    unpackedDisplay("List")(machine, step);
    if (step.pops > 1 && machine.features.packsCallCounts) machine.argumentDisplays.add(machine.top() as Value);
  },
  BUILD_LIST_FROM_ARG(machine, { offset }) {
    const iterable = machine.pop();
    machine.push({ kind: "List", elts: [], offset });
    machine.push(iterable);
  },
  BUILD_SET_UNPACK: unpackedDisplay("Set"),
  BUILD_MAP_UNPACK: unpackedDict(false),
  BUILD_MAP_UNPACK_WITH_CALL: unpackedDict(true),
  LIST_APPEND: append("List"),
  SET_ADD: append("Set"),
  LIST_EXTEND: extend("List"),
  SET_UPDATE: extend("Set"),
  DICT_UPDATE: update(false),
  DICT_MERGE: update(true),
  LIST_TO_TUPLE(machine, { offset }) {
    const list = machine.pop();
    machine.push({ kind: "Tuple", elts: list.kind === "List" ? list.elts : machine.fail("expected a list"), offset });
  },
  BUILD_MAP(machine, { pops, offset }) {
    const dict: Dict = { kind: "Dict", keys: [], values: [], offset };
    const parts = machine.popExprs(pops);
    for (let at = 0; at < parts.length; at += 2) addItem(dict, parts[at], parts[at + 1]);
    machine.push(dict);
  },
  BUILD_CONST_KEY_MAP(machine, { pops, offset }) {
    const keys = machine.items(machine.pop());
    if (keys.length !== pops - 1) machine.fail("a dict has more or fewer keys than values");
    machine.push({ kind: "Dict", keys: [...keys], values: machine.popExprs(pops - 1), offset });
  },
  MAP_ADD(machine, step) {
    const [first, second] = machine.popExprs(2);
    const [key, value] = machine.features.addsKeyFirst ? [first, second] : [second, first];
    addItem(addTo(machine, step, "Dict"), key, value);
  },
  STORE_MAP(machine) {
    const [value, key] = machine.popExprs(2);
    const dict = machine.top();
    refuseShared(machine, dict);
    addItem(dict?.kind === "Dict" ? dict : machine.fail("STORE_MAP does not add to a display"), key, value);
  },
};
