// Whether two single code objects do the same. Nested code is only paired up here.
import { isClassBody } from "../code/qualified-names.js";
import { isDocstring } from "../ir/docstring.js";
import { LiftError } from "../ir/lift.js";
import { readsOwnLocals } from "../ir/own-locals.js";
import type { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import { CodeFlag } from "../versions/flags.js";
import { intendedFlags } from "../versions/moved-flags.js";
import type { Version } from "../versions/version.js";
import { type Action, NOWHERE } from "./action.js";
import { type ActionGraph, actionGraph } from "./action-graph.js";
import {
  type Difference,
  type DifferenceKind,
  type DifferenceSide,
  describeArgument,
  difference,
} from "./difference.js";
import { type CodePair, pairsOfSameCode } from "./identity.js";

export interface Match {
  readonly difference: Difference | undefined;
  /** The nested code that both load at the same point. It is complete only where there is no difference. */
  readonly nested: readonly CodePair[];
}

const nameList = (names: readonly string[]): string =>
  names.map((name) => (/^[\w.]+$/.test(name) ? name : JSON.stringify(name))).join(", ");

function describeParameters({ varnames, argcount, posonlyargcount, kwonlyargcount, flags }: CodeObject): string {
  const names = varnames.map((name) => nameList([name]));
  let next = argcount + kwonlyargcount;
  const parts = names.slice(0, argcount);
  if (posonlyargcount > 0) parts.splice(posonlyargcount, 0, "/");
  if (flags & CodeFlag.VARARGS) parts.push(`*${names[next++]}`);
  else if (kwonlyargcount > 0) parts.push("*");
  parts.push(...names.slice(argcount, argcount + kwonlyargcount));
  if (flags & CodeFlag.VARKEYWORDS) parts.push(`**${names[next]}`);
  return `(${parts.join(", ")})`;
}

function describeDocstring(code: CodeObject): string {
  const { version, name, flags, consts } = code;
  const isFunction = flags & CodeFlag.NEWLOCALS && !isClassBody(code) && (!name.startsWith("<") || name === "<lambda>");
  const hasPlace = version.hasDocstringFlag ? flags & CodeFlag.HAS_DOCSTRING : isFunction;
  return hasPlace && isDocstring(consts[0], version) ? repr(consts[0], version) : "none";
}

/** What a caller can see of code without running it. Each text says all that there is to compare. */
const ATTRIBUTES: readonly (readonly [DifferenceKind, (code: CodeObject) => string])[] = [
  ["version", (code) => `Python ${code.version}`],
  ["name", ({ name, qualname }) => (qualname.split(".").at(-1) === name ? qualname : `${qualname} (${name})`)],
  ["parameters", describeParameters],
  ["docstring", describeDocstring],
  ["closure", (code) => `cells (${nameList(code.cellvars.toSorted())}), free (${nameList(code.freevars)})`],
  ["flags", (code) => intendedFlags(code).join(" | ") || "none"],
];

function sideOf(action: Action | undefined, version: Version): DifferenceSide {
  if (!action) return { text: "nothing" };
  const { instruction } = action;
  const text = `${instruction.op} ${describeArgument(instruction, version)}`.trimEnd();
  return { text, offset: instruction.offset, line: instruction.position?.line };
}

function handlerSideOf(action: Action, version: Version): DifferenceSide {
  const side = sideOf(action, version);
  const handler =
    action.unwind === NOWHERE ? "none" : `depth ${action.unwind >> 1}${action.unwind & 1 ? " with lasti" : ""}`;
  return { ...side, text: `${handler} for ${side.text}` };
}

/**
 * Walks both graphs in step. Pairs that were compared join one set, and a pair within a set needs no second look
 * (Hopcroft and Karp), so the work is about linear however often either side copied a block.
 */
function walk(left: ActionGraph, right: ActionGraph, version: Version): Match {
  const base = left.actions.length;
  const parents = new Int32Array(base + right.actions.length);
  for (let at = 0; at < parents.length; at++) parents[at] = at;
  const rootOf = (member: number): number => {
    let at = member;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  const nested: CodePair[] = [];
  const pending = [left.entry, right.entry];
  while (pending.length > 0) {
    const theirs = pending.pop() as number;
    const ours = pending.pop() as number;
    if (ours === NOWHERE && theirs === NOWHERE) continue;
    const a = ours === NOWHERE ? undefined : left.actions[ours];
    const b = theirs === NOWHERE ? undefined : right.actions[theirs];
    if (!a || !b || a.op !== b.op || a.operand !== b.operand)
      return { difference: difference("instruction", sideOf(a, version), sideOf(b, version)), nested };
    if (a.unwind !== b.unwind)
      return { difference: difference("handler", handlerSideOf(a, version), handlerSideOf(b, version)), nested };
    const ourRoot = rootOf(ours);
    const theirRoot = rootOf(base + theirs);
    if (ourRoot === theirRoot) continue;
    parents[ourRoot] = theirRoot;
    if (a.child && b.child) nested.push([a.child, b.child]);
    // The way that comes first in the code is taken first, so that the difference found is an early one.
    if (a.jump !== NOWHERE && a.jump < a.next) pending.push(a.handler, b.handler, a.next, b.next, a.jump, b.jump);
    else pending.push(a.handler, b.handler, a.jump, b.jump, a.next, b.next);
  }
  return { difference: undefined, nested };
}

function graphOrFault(code: CodeObject): ActionGraph | LiftError {
  try {
    return actionGraph(code);
  } catch (error) {
    if (error instanceof LiftError) return error;
    throw error;
  }
}

/**
 * A local that no instruction uses still hides what `exec` stores under its name, and the order of locals is that of
 * `locals()`. A module or a class has locals only for its comprehensions.
 */
function localsDifference(left: CodeObject, right: CodeObject, { actions }: ActionGraph): Difference | undefined {
  if (!(left.flags & CodeFlag.NEWLOCALS)) return undefined;
  const showsOrder = readsOwnLocals(actions.map(({ instruction }) => instruction));
  const [ours, theirs] = [left, right].map(({ varnames, parameterCount, version }) => {
    // pytest's temporaries stay in the table even where their `assert` is dead code.
    const isHidden = (name: string): boolean => name.startsWith("@py_") || !!version.features.hiddenName?.test(name);
    const locals = varnames.slice(parameterCount).filter((name) => !isHidden(name));
    return nameList(showsOrder ? locals : locals.sort());
  });
  return ours === theirs ? undefined : difference("locals", { text: `(${ours})` }, { text: `(${theirs})` });
}

export function matchCode(left: CodeObject, right: CodeObject, ignoreNames: boolean): Match {
  const nested = pairsOfSameCode(left, right);
  if (nested) return { difference: undefined, nested };
  for (const [kind, describe] of ATTRIBUTES) {
    if (kind === "name" && ignoreNames) continue;
    const [ours, theirs] = [describe(left), describe(right)];
    if (ours !== theirs) return { difference: difference(kind, { text: ours }, { text: theirs }), nested: [] };
  }
  const [ours, theirs] = [graphOrFault(left), graphOrFault(right)];
  if (ours instanceof LiftError || theirs instanceof LiftError) {
    const side = (graph: ActionGraph | LiftError): DifferenceSide => ({
      text: graph instanceof LiftError ? `invalid code (${graph.message})` : "valid code",
    });
    return { difference: difference("invalid", side(ours), side(theirs)), nested: [] };
  }
  const match = walk(ours, theirs, left.version);
  return match.difference ? match : { ...match, difference: localsDifference(left, right, ours) };
}
