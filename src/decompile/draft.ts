// The way from a code object to source, and from there to a result.
import { qualifiedNames } from "../code/qualified-names.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Stmt, Tree } from "../syntax/ast.js";
import type { Printed, PrintOptions, SourceSpan } from "../syntax/print/index.js";
import { codeOf, isLone, walk } from "../syntax/walk.js";
import { TreeBuilder } from "./build-tree.js";
import { isBug, Rewriter } from "./fallback/tree.js";
import { unrecovered } from "./nested-code.js";
import { printSource } from "./print.js";
import type { Decompiled, DecompiledFunction, DecompileOptions } from "./result.js";
import { tidy } from "./tidy/index.js";
import { followLines } from "./tidy/layout.js";
import { Survey } from "./tidy/lines.js";
import { findPlaces } from "./tidy/places.js";
import { refitTests } from "./tidy/refit.js";
import { salvage } from "./tidy/salvage.js";
import { noteOn, worstVerdict } from "./verdicts.js";

/** Source that has no verdict yet. */
export interface Draft {
  readonly tree: Tree;
  readonly printed: Printed;
  readonly layout: PrintOptions;
  /** Whether the code is not a module, but is defined by the one in `tree`. */
  readonly isLone: boolean;
  /** The code that has no source, with the reasons. */
  readonly lost: ReadonlyMap<CodeObject, string>;
  /** The code whose source is known to do the same and compile to other code, with the reasons. */
  readonly rewritten: ReadonlyMap<CodeObject, string>;
  /** The functions and classes that the source defines under another name. */
  readonly renamed: ReadonlySet<CodeObject>;
  /** The code whose source does the same and is expected to compile to other code, unless a check finds otherwise. */
  readonly doubts: Map<CodeObject, string>;
}

/** What the check found for each code object that can run: its first difference, or `undefined` for none. */
export type Findings = ReadonlyMap<CodeObject, string | undefined>;

/** What has gone wrong with the source of some code. The first time it is rewritten, and the second time given up. */
export class Setbacks {
  readonly rejected: Map<CodeObject, string>;
  readonly givenUp: Map<CodeObject, string>;

  constructor(earlier?: Setbacks) {
    this.rejected = new Map(earlier?.rejected);
    this.givenUp = new Map(earlier?.givenUp);
  }

  add(code: CodeObject, reason: string): this {
    (this.rejected.has(code) || isBug(reason) ? this.givenUp : this.rejected).set(code, reason);
    return this;
  }
}

/** Giving one function up can bring out the definitions in it, which can fail in turn. */
const MOST_ROUNDS = 10;

/** Source for a module that is nothing but its disassembly, for when all else fails. */
export function emptyDraft(code: CodeObject, reason: string): Draft {
  const tree: Tree = { kind: "Module", code, body: [{ kind: "Unrecovered", code, reason }] };
  return {
    tree,
    printed: printSource(tree, {}),
    layout: {},
    isLone: false,
    lost: new Map([[code, reason]]),
    rewritten: new Map(),
    renamed: new Set(),
    doubts: new Map(),
  };
}

/** Decompiles with the `setbacks` so far, to which it adds whatever turns out not to be printable. */
export function makeDraft(code: CodeObject, setbacks: Setbacks, options: DecompileOptions = {}): Draft {
  try {
    return draftInRounds(code, setbacks, options);
  } catch (error) {
    return emptyDraft(code, unrecovered(code, error).reason);
  }
}

function draftInRounds(code: CodeObject, setbacks: Setbacks, { keepLines }: DecompileOptions): Draft {
  let needsFallback = setbacks.rejected.size > 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const builder = new TreeBuilder();
    const tree = builder.tree(code);
    const lone = isLone(tree);
    const rewriter = needsFallback ? new Rewriter(code, setbacks.rejected) : undefined;
    rewriter?.mend(tree);
    const mayLackCode = rewriter || builder.nested.hasGivenUp || setbacks.givenUp.size > 0;
    const lost = mayLackCode ? salvage(tree, setbacks.givenUp) : new Map<CodeObject, string>();
    if (!rewriter && lost.size > 0) {
      needsFallback = true;
      continue;
    }
    const survey = new Survey();
    const tidied = tidy(tree, survey, lost.has(code));
    const { rewritten = new Map<CodeObject, string>(), renamed = new Set<CodeObject>() } = rewriter ?? {};
    for (const [each, reason] of rewritten) setbacks.rejected.set(each, reason);
    const blankLines = followLines(tree, tidied, survey, keepLines);
    const { doubts } = tidied;
    for (const unfit of refitTests(tree, tidied.scopes, survey, rewritten))
      doubts.set(unfit, "a jump has another handler");
    const layout = { blankLines, places: keepLines ? findPlaces(tree, survey) : tidied.literals, keepLines };
    const printed = printSource(tree, layout);
    if (printed.failures.size === 0) return { tree, printed, layout, isLone: lone, lost, rewritten, renamed, doubts };
    for (const [failed, error] of printed.failures) setbacks.add(failed, unrecovered(failed, error).reason);
    needsFallback = true;
  }
  return emptyDraft(code, setbacks.givenUp.get(code) ?? "too many of its parts failed");
}

/** The code objects that have a node in the tree. */
function shownCode(tree: Tree): Set<CodeObject | undefined> {
  const shown = new Set<CodeObject | undefined>();
  walk(tree, (node) => shown.add(codeOf(node)));
  return shown;
}

/** The code that compiles to something else only because it, or code around it, has another name in the source. */
function misnamed({ printed, renamed }: Draft): Set<CodeObject> {
  const respelled = [...printed.respelled.keys()].flatMap(({ children }) =>
    children.filter(({ name }) => !/^<?\w+>?$/.test(name)),
  );
  return new Set([...renamed, ...respelled].flatMap((code) => [...code.walk()]));
}

function judge(draft: Draft, findings: Findings | undefined): DecompiledFunction[] {
  const { tree, printed, lost, rewritten, renamed } = draft;
  const reasons = new Map(lost);
  const shown = lost.size + rewritten.size > 0 ? shownCode(tree) : undefined;
  for (const [code] of reasons)
    for (const child of code.children)
      if (!shown?.has(child) && !reasons.has(child)) reasons.set(child, `it is part of ${code.name}`);
  const hasOtherName = misnamed(draft);
  // The check pairs the code in a rewritten body by name alone, and so also meets that which never runs.
  const unused = new Set(
    [...rewritten.keys()]
      .flatMap(({ children }) => children.filter((child) => !shown?.has(child)))
      .flatMap((code) => [...code.walk()]),
  );
  return [...qualifiedNames(tree.code)].flatMap(([code, qualname]): DecompiledFunction[] => {
    if (reasons.has(code)) return [{ qualname, code, verdict: "partial", reason: reasons.get(code) }];
    const flaw = printed.inexact.get(code);
    const difference = findings ? findings.get(code) : flaw;
    const isMisnamed = renamed.has(code) || (hasOtherName.has(code) && difference !== undefined);
    const change =
      rewritten.get(code) ??
      printed.respelled.get(code) ??
      (isMisnamed ? "it is defined under another name" : undefined) ??
      (!findings || difference ? draft.doubts.get(code) : undefined);
    if (change !== undefined && flaw === undefined) return [{ qualname, code, verdict: "rewritten", reason: change }];
    // What the check did not meet is left over from dead code.
    if (findings && (!findings.has(code) || (unused.has(code) && difference !== undefined))) return [];
    const verdict = difference !== undefined ? "differs" : findings ? "verified" : "unchecked";
    return [{ qualname, code, verdict, reason: difference }];
  });
}

/** A comment for each function that differs or is rewritten. One with no statement of its own is marked on the code around it. */
function notesOn(tree: Tree, functions: readonly DecompiledFunction[]): Map<CodeObject, string[]> {
  const notes = new Map<CodeObject, string[]>();
  const shown = shownCode(tree);
  const hosts = new Map([[tree.code, tree.code]]);
  for (const each of functions) {
    const { code } = each;
    const host = shown.has(code) ? code : (hosts.get(code) ?? tree.code);
    for (const child of code.children) hosts.set(child, host);
    const note = noteOn(each);
    if (note !== undefined) notes.set(host, [...(notes.get(host) ?? []), note]);
  }
  return notes;
}

/** A module with the one statement or expression that makes some code. */
function narrow(tree: Tree, only: CodeObject): Tree | undefined {
  let found: Stmt | undefined;
  walk(tree, (node) => {
    if (node === tree || codeOf(node) !== only) return;
    found = node.kind === "FunctionDef" || node.kind === "ClassDef" ? node : ({ kind: "Expr", value: node } as Stmt);
  });
  const futures =
    tree.kind === "Module"
      ? tree.body.filter((node) => node.kind === "ImportFrom" && node.module === "__future__")
      : [];
  return found && { kind: "Module", code: only, body: [...futures, found] };
}

/** The key of what a result was made from. A WeakMap would keep every tree alive through one more collection. */
const ORIGIN = Symbol("origin");

interface Finished extends Decompiled {
  readonly [ORIGIN]?: { readonly draft: Draft; readonly findings: Findings | undefined };
}

/** The definition of some code in a result, printed anew and with nothing around it. */
export function excerpt(whole: Finished, only: CodeObject): Decompiled | undefined {
  const origin = whole[ORIGIN];
  const narrowed = narrow(whole.tree, only);
  if (!origin || narrowed?.kind !== "Module") return undefined;
  const tree = { ...narrowed, body: narrowed.body.slice(-1) };
  const futures = narrowed.body.flatMap((node) =>
    node.kind === "ImportFrom" ? node.names.map(({ name }) => name) : [],
  );
  const layout = { ...origin.draft.layout, futures };
  const part = finish(
    { ...origin.draft, tree, layout, printed: printSource(tree, layout) },
    origin.findings,
    {},
  ) as Decompiled;
  const inside = qualifiedNames(only);
  const functions = whole.functions.filter(({ code }) => inside.has(code));
  return Object.assign(part, { functions, checkedWith: whole.checkedWith });
}

/** `undefined` where `only` has no source of its own in the draft. */
export function finish(
  draft: Draft,
  findings: Findings | undefined,
  { only }: DecompileOptions,
): Decompiled | undefined {
  const isWhole = !only || only === draft.tree.code;
  const tree = isWhole ? draft.tree : narrow(draft.tree, only);
  if (!tree) return undefined;
  const wanted = isWhole ? undefined : qualifiedNames(only);
  const functions = judge(draft, findings).filter(({ code }) => wanted?.has(code) ?? true);
  const verdict = worstVerdict(functions.map((each) => each.verdict));
  const noted = functions.some(({ verdict }) => verdict === "rewritten" || (findings && verdict === "differs"));
  const notes = noted ? notesOn(tree, functions) : undefined;
  const { layout } = draft;
  let map: readonly SourceSpan[] | undefined;
  const result: Decompiled = {
    source: (isWhole && !notes ? draft.printed : printSource(tree, { ...layout, notes })).source,
    tree,
    verdict,
    functions,
    get map(): readonly SourceSpan[] {
      map ??= printSource(tree, { ...layout, notes, map: true }).spans;
      return map;
    },
  };
  return Object.defineProperty(result, ORIGIN, { value: { draft, findings } });
}
