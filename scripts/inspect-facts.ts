// Holds static inspection against what inspect-facts.py found in the live module.
import { readFileSync } from "node:fs";
import * as inspect from "../src/inspect/index.js";
import { asText, isConstant, showValue, tagOf } from "../src/inspect/values.js";
import type { PyValue } from "../src/marshal/index.js";
import type { Runtime } from "../src/runtime/index.js";
import type { Version } from "../src/versions/index.js";

interface FunctionFacts {
  readonly name: string;
  readonly line: number;
  readonly parameters: readonly (readonly [name: string, kind: string, defaultValue: string | null])[] | null;
  readonly signature: string | null;
  readonly kind: string;
  readonly docstring: string | null;
  /** How many defaults the source writes as literals. */
  readonly literals: number;
  /** What was done to it after its `def`, as seen from Python, with a pattern for the parts that this explains. */
  readonly causes: readonly (readonly [cause: string, parts: string])[];
}

interface MemberFacts {
  readonly line: number | null;
  readonly repr: string;
  readonly predicates: Readonly<Record<string, boolean>>;
  readonly doc: string | null;
  readonly signature: string | null;
  readonly mro: readonly string[] | null;
  readonly source: string | null;
  readonly comments: string | null;
}

export interface Facts {
  readonly functions: readonly FunctionFacts[];
  /** By dotted path in the module. */
  readonly members: Readonly<Record<string, MemberFacts | null>>;
}

export interface Finding {
  readonly subject: string;
  /** `undefined` where the two agree. */
  readonly difference: string | undefined;
  readonly cause?: string | undefined;
}

const SCRIPT = new Uint8Array(readFileSync(new URL("inspect-facts.py", import.meta.url)));
const CALL = "eval(compile(script, 'facts.py', 'exec'), globals()) or eval(name)(*args)";

/** Calls a function of inspect-facts.py. */
export async function askFacts(runtime: Runtime, name: string, ...args: PyValue[]): Promise<Facts | undefined> {
  const json = asText(await runtime.eval(CALL, { globals: { script: SCRIPT, name, args } }), runtime.version);
  return json === undefined ? undefined : JSON.parse(json);
}

function shown(value: inspect.StaticValue, version: Version): string {
  const isSet = tagOf(value) === "set" || tagOf(value) === "frozenset";
  return isSet ? `set:${(value as { items: readonly unknown[] }).items.length}` : showValue(value, version);
}

type Pair = readonly [what: string, ours: unknown, theirs: unknown];

/** What we do not claim to know is `undefined`, and is no difference. */
function firstDifference(pairs: readonly Pair[]): string | undefined {
  const text = (value: unknown): string => JSON.stringify(value)?.replace(/\\udc../g, "\ufffd");
  const found = pairs.find(([, ours, theirs]) => ours !== undefined && text(ours) !== text(theirs));
  return found && `${found[0]}: ${text(found[1]).slice(0, 200)}, but Python has ${text(found[2])?.slice(0, 200)}`;
}

/** Its text, where every part of it is known and has one spelling. */
function exactText(signature: inspect.Signature | undefined): string | undefined {
  const values = signature?.parameters.flatMap((each) => [each.default, each.annotation]) ?? [];
  const isExact = [...values, signature?.returnAnnotation].every((value) => !/unknown|set/.test(tagOf(value) ?? ""));
  return isExact ? signature?.toString() : undefined;
}

function compareFunction(ours: inspect.FunctionInfo, theirs: FunctionFacts): string | undefined {
  const { parameters, version } = ours.signature;
  const known = parameters.filter((each) => each.default !== undefined && !inspect.isUnknown(each.default));
  return firstDifference([
    [
      "parameters",
      parameters.map(({ name, kind, default: value }) => [name, kind, value !== undefined]),
      theirs.parameters?.map(([name, kind, value]) => [name, kind, value !== null]),
    ],
    ...known.map((each): Pair => {
      const value = shown(each.default as inspect.StaticValue, version);
      return [`default of ${each.name}`, value, theirs.parameters?.[parameters.indexOf(each)]?.[2]];
    }),
    ["literal defaults", Math.min(known.length, theirs.literals), theirs.literals],
    ["text", exactText(ours.signature), theirs.signature],
    ["kind", ours.kind, theirs.kind],
    ["docstring", ours.docstring, theirs.docstring],
  ]);
}

/** Parameters, kinds, defaults and docstrings, for each function and method that the live module has from its code. */
export function compareFunctions(module: inspect.ScopeInfo, { functions }: Facts): Finding[] {
  const all = [...module.walk()].filter((scope) => scope instanceof inspect.FunctionInfo);
  return functions.map((theirs) => {
    const candidates = all.filter(({ name, line }) => name === theirs.name && line === theirs.line);
    const differences = candidates.map((ours) => compareFunction(ours, theirs));
    const difference = differences.includes(undefined) ? undefined : (differences[0] ?? "it was not found");
    const cause = theirs.causes.find(([, parts]) => new RegExp(`^(${parts})`).test(difference ?? ""))?.[0];
    return { subject: `${theirs.name}:${theirs.line}`, difference, cause };
  });
}

function compareMember(ours: inspect.Member, theirs: MemberFacts, version: Version): string | undefined {
  if (inspect.isUnknown(ours)) return undefined;
  if (isConstant(ours) || ours.kind === "builtin")
    return firstDifference([["value", shown(ours, version), theirs.repr]]);
  const predicates = inspect as unknown as Record<string, (member: inspect.Member) => boolean | undefined>;
  const pairs = Object.entries(theirs.predicates).map(([name, holds]): Pair => [name, predicates[name](ours), holds]);
  pairs.push(["getdoc", inspect.getdoc(ours), theirs.doc]);
  if (version.major > 2) pairs.push(["signature", exactText(inspect.signature(ours)), theirs.signature]);
  if (ours.kind === "class") {
    const known = inspect
      .getmro(ours)
      .flatMap((type) => (inspect.isUnknown(type) ? [] : [type.name.replace(/.*\./, "")]));
    const isWhole = known.length === inspect.getmro(ours).length;
    if (inspect.isclass(ours)) pairs.push(["getmro", known, isWhole ? theirs.mro : theirs.mro?.slice(0, known.length)]);
  } else if (theirs.line === ours.line && theirs.source !== null && ours.role !== "unknown") {
    // 2.7 leaves out a comment at the end of a body.
    if (version.major > 2 && ours.name !== "<lambda>")
      pairs.push(["getsource", inspect.getsource(ours), theirs.source]);
    pairs.push(["getcomments", inspect.getcomments(ours), theirs.comments]);
  }
  return firstDifference(pairs);
}

/** Values, predicates, docs, signatures, orders of bases and source, for each member that both sides have and know. */
export function compareMembers(module: inspect.ModuleInfo, { members }: Facts): Finding[] {
  const findings: Finding[] = [];
  const pending: [string, inspect.ModuleInfo | inspect.ClassInfo][] = [["", module]];
  for (const [prefix, owner] of pending) {
    for (const [name, ours] of inspect.getmembers(owner)) {
      const theirs = members[prefix + name];
      if (!theirs || inspect.isUnknown(ours)) continue;
      findings.push({ subject: prefix + name, difference: compareMember(ours, theirs, module.code.version) });
      if (ours instanceof inspect.ClassInfo && ours.parent === owner) pending.push([`${prefix}${name}.`, ours]);
    }
  }
  return findings;
}
