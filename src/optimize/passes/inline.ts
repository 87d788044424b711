import { usedLocals } from "../../ir/flatten.js";
import { type Arg, type Instruction, type Item, inPlaceOf, Label, nameIn } from "../../ir/instruction.js";
import { type CallSite, callOf } from "../calls.js";
import type { Draft } from "../draft.js";
import { asInlinable, type Inlinable } from "../inlinable.js";
import { LOCAL_LOADS, Locals, ownsLocals } from "../locals.js";
import type { PassContext } from "../pass.js";

/** How the arguments of one call get to the copy of the function. */
interface Passing {
  /** By parameter, the instruction that takes the place of each read; `null` where the value is on the stack. */
  readonly substitutes: ReadonlyMap<unknown, Instruction | null>;
  /** The loads of arguments that are no longer needed. */
  readonly erased: readonly number[];
  /** What to do with the arguments on the stack, last first: pop one, or store it as that parameter. */
  readonly stored: readonly (string | null)[];
}

class Inliner {
  private readonly draft: Draft;
  private readonly context: PassContext;
  private locals: Locals | undefined;

  constructor(draft: Draft, context: PassContext) {
    this.draft = draft;
    this.context = context;
  }

  /** The cheapest way that is open. Code that is no function can have no new locals. */
  passing(site: CallSite, callee: Inlinable): Passing | undefined {
    const canStore = ownsLocals(this.context.original);
    if (callee.assigned.size > 0 && !canStore) return undefined;
    const stores = { substitutes: new Map(), erased: [], stored: callee.parameters.toReversed() };
    return this.onStack(callee) ?? this.bySubstitution(site, callee, canStore) ?? (canStore ? stores : undefined);
  }

  /** A sole parameter that is read once, at the very start, can stay where it is. */
  private onStack({ parameters, instructions, assigned }: Inlinable): Passing | undefined {
    const reads = instructions.filter(({ op, arg }) => LOCAL_LOADS.has(op) && arg === parameters[0]);
    const fits = parameters.length === 1 && reads.length === 1 && reads[0] === instructions[0];
    return fits && !assigned.has(parameters[0])
      ? { substitutes: new Map([[parameters[0], null]]), erased: [], stored: [] }
      : undefined;
  }

  private bySubstitution(site: CallSite, callee: Inlinable, canStore: boolean): Passing | undefined {
    const { draft } = this;
    const { argumentCode } = site;
    const { parameters, assigned } = callee;
    if (argumentCode.length !== parameters.length || parameters.some((name) => assigned.has(name))) return undefined;
    this.locals ??= new Locals(draft);
    const { locals } = this;
    const erased = argumentCode.filter((at) => draft.constantAt(at) !== undefined || locals.isSureLoad(at));
    // A name is still loaded first, for the sake of its NameError.
    const names = canStore ? [] : argumentCode.filter((at) => draft.opAt(at) === "LOAD_NAME");
    if (erased.length + names.length < parameters.length) return undefined;
    const substitutes = new Map(parameters.map((name, at) => [name, draft.instructions[argumentCode[at]]]));
    return { substitutes, erased, stored: names.map(() => null) };
  }
}

/** The function's instructions, on the line and under the handler of the call. */
function inlinedBody(name: string, callee: Inlinable, passing: Passing, call: Instruction): Item[] {
  const make = (op: string, arg?: Arg, flags?: number): Instruction =>
    inPlaceOf(call, op === "LOAD_FAST_BORROW" ? "LOAD_FAST" : op, arg, flags);
  const labels = new Map(callee.body.filter((item) => item instanceof Label).map((label) => [label, new Label()]));
  const end = new Label();
  const copy = (item: Item): Item[] => {
    if (item instanceof Label) return [labels.get(item) as Label];
    const { op, arg, flags } = item;
    if (op === "RESUME" || op === "NOP") return [];
    if (op === "RETURN_VALUE") return [make("JUMP_FORWARD", end)];
    if (op === "RETURN_CONST") return [make("LOAD_CONST", arg), make("JUMP_FORWARD", end)];
    if (arg instanceof Label) return [make(op, labels.get(arg))];
    if (!LOCAL_LOADS.has(op) && op !== "STORE_FAST") return [make(op, arg, flags)];
    const substitute = passing.substitutes.get(arg);
    if (substitute === undefined) return [make(op, `${name}.${arg}`)];
    return substitute ? [make(substitute.op, substitute.arg)] : [];
  };
  const stores = passing.stored.map((each) =>
    each === null ? make("POP_TOP") : make("STORE_FAST", `${name}.${each}`),
  );
  const body = callee.body.flatMap(copy);
  const last = body.at(-1) as Instruction;
  return [...stores, ...(last.arg === end ? body.slice(0, -1) : body), end];
}

export function inlineCalls(draft: Draft, context: PassContext): void {
  const { original, module } = context;
  const inliner = new Inliner(draft, context);
  const replacements = new Map<number, readonly Item[]>();
  for (const [at, load] of draft.instructions.entries()) {
    const callee = asInlinable(module.definitionFor(original, load)?.value, module);
    const site = callee && callOf(draft, at);
    const passing = site && site.argumentCount === callee.parameters.length && inliner.passing(site, callee);
    if (!passing) continue;
    for (const place of [...site.callee, ...passing.erased, ...site.call]) {
      replacements.set(place, [inPlaceOf(draft.instructions[place], "NOP")]);
    }
    const call = site.call[site.call.length - 1];
    replacements.set(call, inlinedBody(nameIn(load.arg), callee, passing, draft.instructions[call]));
    draft.note(call, `inlined ${load.arg}`);
  }
  if (replacements.size === 0) return;
  draft.expand((_, at) => replacements.get(at));
  const declared = new Set([...original.localsplusnames, ...draft.code.locals]);
  const added = [...usedLocals(draft.toCode())].filter((name) => !declared.has(name));
  draft.change({ locals: [...draft.code.locals, ...added] });
}
