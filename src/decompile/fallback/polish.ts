// Takes out the temporaries that the source can do without, and the `else`s.
//   _t1 = f(); if _t1: _t2 = g() / else: _t2 = _t1 / x = _t2   becomes   x = f() and g()
import type { ExceptHandler, Expr, Name, Stmt, StmtOf } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { isExit } from "../tidy/scope-tree.js";
import { hideException } from "./hidden-exception.js";
import { negate } from "./simplify.js";
import { assign, attribute, call, type SpillingMachine } from "./spilling-machine.js";
import { countTemporaries, forEachNode, isTemporary } from "./temporaries.js";

type Copy = StmtOf<"Assign"> & { targets: [Name] };

const isCopy = (statement: Stmt | undefined): statement is Copy =>
  statement?.kind === "Assign" && statement.targets.length === 1 && isTemporary(statement.targets[0]);
const isSameTemporary = (node: Expr, { id }: Name): boolean => isTemporary(node) && node.id === id;

/** The parts of a node that are surely worked out before it has any effect, in order. */
function firstParts(node: Stmt | Expr): (Expr | null)[] {
  switch (node.kind) {
    case "Assign":
    case "Expr":
    case "Return":
    case "Attribute":
    case "Await":
    case "Yield":
    case "YieldFrom":
    case "Starred":
    case "FormattedValue":
      return [node.value];
    case "AugAssign":
      return isTemporary(node.target) ? [node.value] : [];
    case "If":
    case "IfExp":
      return [node.test];
    case "For":
      return [node.iter];
    case "With":
      return [node.items[0].context];
    case "Raise":
      return [node.exc];
    case "BinOp":
      return [node.left, node.right];
    case "UnaryOp":
      return [node.operand];
    case "Compare":
      return [node.left, node.comparators[0]];
    case "Subscript":
      return [node.value, node.slice];
    case "BoolOp":
    case "JoinedStr":
      return node.values.slice(0, 1);
    case "Call":
      return [node.func, ...node.args, ...(node.keywords[0] ? [node.keywords[0].value] : [])];
    case "Tuple":
    case "List":
      return node.elts;
    default:
      return [];
  }
}

class Polisher {
  private readonly machine: SpillingMachine;
  private readonly uses: Map<string, number>;
  private readonly unread: Set<string>;

  constructor(body: readonly Stmt[], machine: SpillingMachine) {
    this.machine = machine;
    this.uses = countTemporaries(body);
    const stores: Expr[] = [];
    forEachNode(body, (node) => isCopy(node as Stmt) && stores.push((node as Copy).targets[0]));
    this.unread = new Set(
      [...countTemporaries(stores)].flatMap(([id, count]) => (this.uses.get(id) === count ? id : [])),
    );
  }

  private count({ id }: Name, change = 0): number {
    const count = (this.uses.get(id) ?? 0) + change;
    this.uses.set(id, count);
    return count;
  }

  /** Puts a value where its temporary is read, if that is the first thing that a statement works out. */
  private inline(statement: Stmt, { targets: [name], value }: Copy): boolean {
    for (let node: Stmt | Expr | undefined = statement; node; ) {
      const part: Expr | null | undefined = firstParts(node).find(
        (each) => each && (isSameTemporary(each, name) || !this.machine.isSettled(each) || each.kind === "Tuple"),
      );
      if (part && isSameTemporary(part, name)) {
        // The compiler would test the truth of an operand once, where the bytecode does so twice.
        const isTested =
          node.kind === "If" || node.kind === "IfExp" || node.kind === "BoolOp" || node.kind === "UnaryOp";
        if (isTested && (value.kind === "BoolOp" || value.kind === "IfExp")) return false;
        for (const key of Object.keys(part)) Reflect.deleteProperty(part, key);
        Object.assign(part, value);
        return true;
      }
      node = part ?? undefined;
    }
    return false;
  }

  /** Stores straight into the variable that a temporary among the targets is only copied to. */
  private forward(target: Expr | null, copy: Stmt | undefined): boolean {
    if (copy?.kind !== "Assign" || copy.targets.length > 1 || !isTemporary(copy.value) || this.count(copy.value) !== 2)
      return false;
    const {
      value,
      targets: [variable],
    } = copy;
    const items = (target?.kind === "Tuple" ? target.elts : [target]).map((item) =>
      item?.kind === "Starred" ? item.value : item,
    );
    const first = items.find((item) => item && isTemporary(item));
    if (!first || !isSameTemporary(first, value)) return false;
    if (variable.kind !== "Name" && !(variable.kind === "Tuple" && first === target)) return false;
    for (const key of Object.keys(first)) Reflect.deleteProperty(first, key);
    Object.assign(first, variable);
    return true;
  }

  /** An `if` whose arms only set one temporary, as an expression. */
  private asValue({ test, body, orelse }: StmtOf<"If">): Stmt | undefined {
    const [[one], [other]] = [body, orelse];
    if (
      body.length > 1 ||
      orelse.length > 1 ||
      !isCopy(one) ||
      !isCopy(other) ||
      !isSameTemporary(one.targets[0], other.targets[0])
    )
      return undefined;
    this.count(one.targets[0], -1);
    const isNegated = test.kind === "UnaryOp" && test.op === "not";
    const [tested, ifTrue, ifFalse] = isNegated
      ? [negate(test), other.value, one.value]
      : [test, one.value, other.value];
    const op = !isTemporary(tested)
      ? undefined
      : isSameTemporary(ifFalse, tested)
        ? "and"
        : isSameTemporary(ifTrue, tested)
          ? "or"
          : undefined;
    if (!op) return assign(one.targets[0], { kind: "IfExp", test: tested, body: ifTrue, orelse: ifFalse });
    this.count(tested as Name, -1);
    return assign(one.targets[0], { kind: "BoolOp", op, values: [tested, op === "and" ? ifTrue : ifFalse] });
  }

  private reshapeIf(statement: StmtOf<"If">): Stmt[] {
    const { test, body, orelse } = statement;
    const value = this.asValue(statement);
    if (value) return [value];
    const turned = { ...statement, test: negate(test), body: orelse, orelse: body };
    const isTurned =
      orelse.length > 0 &&
      (body.length === 0 || (isExit(orelse.at(-1)) && (!isExit(body.at(-1)) || orelse.length < body.length)));
    const shaped = isTurned ? turned : statement;
    return isExit(shaped.body.at(-1)) ? [{ ...shaped, orelse: [] }, ...shaped.orelse] : [shaped];
  }

  /** `as` unbinds its name when the clause ends, so an exception that is needed after that is copied. */
  private bindExceptions(handlers: readonly ExceptHandler[]): void {
    const { machine } = this;
    const variable = handlers[0].target;
    if (!variable || !isTemporary(variable)) return;
    const inside = handlers.map(({ body }) => countTemporaries(body).get(variable.id) ?? 0);
    const outlasts = this.count(variable) > handlers.length + inside.reduce((sum, count) => sum + count);
    for (const [at, handler] of handlers.entries()) {
      handler.target = null;
      if (!outlasts && inside[at] === 0) continue;
      if (!machine.features.savesExceptionState) {
        handler.body.unshift(assign({ ...variable }, call(attribute(machine.module("sys"), "exc_info"))));
        continue;
      }
      handler.type ??= machine.builtin("BaseException");
      handler.target = outlasts ? machine.temporaries.fresh("error") : { ...variable };
      if (outlasts) handler.body.unshift(assign({ ...variable }, { ...handler.target }));
    }
  }

  private reshape(statement: Stmt): Stmt[] {
    if (statement.kind === "Pass") return [];
    if (statement.kind === "If") return this.reshapeIf(statement);
    if (statement.kind === "Try" && !statement.isStar) {
      if (this.machine.hiding.has(statement)) hideException(statement, this.machine);
      this.bindExceptions(statement.handlers);
    } else if (statement.kind === "For")
      while (this.forward(statement.target, statement.body[0])) statement.body.shift();
    else if (statement.kind === "With") {
      const [item] = statement.items;
      if (isTemporary(item.target) && this.count(item.target) === 1) item.target = null;
      while (this.forward(item.target, statement.body[0])) statement.body.shift();
    } else if (statement.kind === "While") {
      const [first] = statement.body;
      if (
        first?.kind === "If" &&
        first.orelse.length === 0 &&
        first.body.length === 1 &&
        first.body[0].kind === "Break"
      )
        return [{ ...statement, test: negate(first.test), body: statement.body.slice(1) }];
    } else if (isCopy(statement) && this.unread.has(statement.targets[0].id))
      return this.machine.isSettled(statement.value)
        ? []
        : [{ kind: "Expr", value: statement.value, offset: statement.offset }];
    return [statement];
  }

  polish(body: Stmt[]): void {
    for (const original of body.splice(0)) {
      for (const inner of blocksOf(original)) this.polish(inner);
      for (const statement of this.reshape(original)) {
        for (
          let last = body.at(-1);
          isCopy(last) && this.count(last.targets[0]) === 2 && this.inline(statement, last);
          last = body.at(-1)
        )
          body.pop();
        const last = body.at(-1);
        if (!(last?.kind === "Assign" && last.targets[0].kind === "Tuple" && this.forward(last.targets[0], statement)))
          body.push(statement);
      }
    }
  }
}

export function polish(body: Stmt[], machine: SpillingMachine): Stmt[] {
  new Polisher(body, machine).polish(body);
  return body;
}
