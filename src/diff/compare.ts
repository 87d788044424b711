import { expectArgument } from "../arguments.js";
import { assemble } from "../assemble/index.js";
import { qualifiedNames } from "../code/qualified-names.js";
import { Code } from "../ir/code.js";
import type { CodeObject } from "../marshal/code-object.js";
import { type Difference, difference } from "./difference.js";
import { type Match, matchCode } from "./equivalence.js";
import { type CodePair, isIdentical } from "./identity.js";

/**
 * `identical`: the same instructions, tables and lines. `equivalent`: they differ only in layout, which is lines,
 * table order, NOPs, jump chains, inverted branches, copied blocks, unreachable code and the habits of patch releases.
 * `different`: anything else.
 */
export type Verdict = "identical" | "equivalent" | "different";

/** The verdict on one module, class or function, without the code nested in it. */
export interface FunctionComparison {
  /** Worked out from the nesting on versions that do not store it. */
  readonly qualname: string;
  readonly verdict: Verdict;
  /** There exactly when the verdict is `different`. */
  readonly difference: Difference | undefined;
  /** One of the two is `undefined` where only the other side has the function. */
  readonly left: CodeObject | undefined;
  readonly right: CodeObject | undefined;
}

export interface Comparison {
  /** The worst of the functions' verdicts. */
  readonly verdict: Verdict;
  /** Parents come before the code nested in them. */
  readonly functions: readonly FunctionComparison[];
}

export interface CompareOptions {
  /** Lets the two code objects, and those nested in them, have other names. It is for comparing `f` with `g`. */
  readonly ignoreNames?: boolean | undefined;
}

type LoosePair = readonly [left: CodeObject | undefined, right: CodeObject | undefined];

/** How many functions of one name are tried as the partner of one, when their parents differ. */
const LOOKAHEAD = 4;

/** Compares each pair of code objects once, however often it is asked for. */
class Matcher {
  private readonly known = new Map<CodeObject, Map<CodeObject, Match>>();
  private readonly ignoreNames: boolean;

  constructor(ignoreNames: boolean) {
    this.ignoreNames = ignoreNames;
  }

  match(left: CodeObject, right: CodeObject): Match {
    const partners = this.known.get(left) ?? new Map<CodeObject, Match>();
    const match = partners.get(right) ?? matchCode(left, right, this.ignoreNames);
    this.known.set(left, partners.set(right, match));
    return match;
  }

  /** Where two parents differ, their instructions cannot pair up all their children, so the rest go by name. */
  pairChildren(left: CodeObject | undefined, right: CodeObject | undefined, sure: readonly CodePair[]): LoosePair[] {
    const partners = new Map(sure.filter(([ours, theirs]) => ours.name === theirs.name));
    const taken = new Set(partners.values());
    const byName = new Map<string, CodeObject[]>();
    for (const child of right?.children.reverse() ?? [])
      if (!taken.has(child)) byName.get(child.name)?.push(child) ?? byName.set(child.name, [child]);
    const pairs = (left?.children ?? []).map((child): LoosePair => {
      if (partners.has(child)) return [child, partners.get(child)];
      const waiting = byName.get(child.name) ?? [];
      const nearest = waiting.slice(-LOOKAHEAD);
      const found = nearest.findLast((other) => !this.match(child, other).difference) ?? nearest.at(-1);
      if (found) waiting.splice(waiting.lastIndexOf(found), 1);
      return [child, found];
    });
    return pairs.concat([...byName.values()].flatMap((rest) => rest.reverse().map((child) => [undefined, child])));
  }
}

function missing(left: CodeObject | undefined): Match {
  const [present, absent] = [{ text: "present" }, { text: "absent" }];
  const found = left ? difference("missing", present, absent) : difference("missing", absent, present);
  return { difference: { ...found, message: `only on the ${left ? "left" : "right"}` }, nested: [] };
}

/** The worst of some verdicts. */
function worstVerdict(verdicts: readonly Verdict[]): Verdict {
  return verdicts.includes("different") ? "different" : verdicts.includes("equivalent") ? "equivalent" : "identical";
}

/**
 * Compares two code objects and all code nested in them, function by function, in about linear time.
 * Code for two versions is always `different`, as two interpreters need not do the same with one instruction.
 */
export function compare(left: CodeObject | Code, right: CodeObject | Code, options: CompareOptions = {}): Comparison {
  expectArgument("compare", left, "codeObject", "code");
  expectArgument("compare", right, "codeObject", "code");
  const [ours, theirs] = [left, right].map((code) => (code instanceof Code ? assemble(code) : code));
  const matcher = new Matcher(options.ignoreNames ?? false);
  const functions: FunctionComparison[] = [];
  const listed = new Map<CodeObject | undefined, Set<CodeObject | undefined>>();
  const qualnames = qualifiedNames(theirs);
  for (const [code, qualname] of qualifiedNames(ours)) qualnames.set(code, qualname);
  const pending: LoosePair[] = [[ours, theirs]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [a, b] = next;
    if (listed.get(a)?.has(b)) continue;
    listed.set(a, (listed.get(a) ?? new Set()).add(b));
    const { difference, nested } = a && b ? matcher.match(a, b) : missing(a);
    const verdict = difference || !a || !b ? "different" : isIdentical(a, b) ? "identical" : "equivalent";
    functions.push({
      qualname: qualnames.get((a ?? b) as CodeObject) as string,
      verdict,
      difference,
      left: a,
      right: b,
    });
    const children = difference ? matcher.pairChildren(a, b, nested) : nested;
    for (const pair of children.toReversed()) pending.push(pair);
  }
  return { verdict: worstVerdict(functions.map(({ verdict }) => verdict)), functions };
}

/** Whether two code objects, with all code nested in them, differ at most in layout. */
export function equivalent(left: CodeObject | Code, right: CodeObject | Code, options: CompareOptions = {}): boolean {
  return compare(left, right, options).verdict !== "different";
}
