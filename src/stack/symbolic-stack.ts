import { expectArgument } from "../arguments.js";
import { countBelow } from "../bisect.js";
import type { CodeObject } from "../marshal/code-object.js";
import { MOST_ORIGINS, type Origin, type Stack, StackOrigins, topOf, type Value } from "./origins.js";
import { type Phrase, phraseFor } from "./phrases.js";

/** The stack around one instruction. Each list has the deepest value first. */
export interface StackStep {
  readonly before: readonly string[];
  /** On the way to the next instruction, or to the target of one that always jumps. */
  readonly after: readonly string[];
  /** How many values at the bottom it leaves as they are. */
  readonly kept: number;
}

const MAX_TEXT = 160;
const ELIDED: Phrase = { text: "…" };

/** The end stays, since it shows what came last. */
function clipped(phrase: Phrase): Phrase {
  const { text } = phrase;
  if (text.length <= MAX_TEXT) return phrase;
  return { ...phrase, text: `${text.slice(0, MAX_TEXT / 2)}…${text.slice(1 - MAX_TEXT / 2)}` };
}

/**
 * What is on the stack at each instruction of one code object, as the expressions that made it: `abs`, `x`, then
 * `abs(x)`. A value that has no expression stands in angle brackets, as `<exception>` does. Nothing is run.
 */
export class SymbolicStack {
  readonly #origins: StackOrigins;
  readonly #phrases = new Map<Origin, Phrase>();

  constructor(code: CodeObject) {
    expectArgument("SymbolicStack", code, "codeObject");
    this.#origins = new StackOrigins(code);
    // In this order a value's parts have their words before it, so nothing recurses.
    for (const at of this.#origins.order) {
      this.#describe(this.#origins.before[at], ({ kind }) => kind === "caught" || kind === "padding");
      for (const isJumping of [false, true])
        this.#describe(this.#origins.after(at, isJumping), (origin) => origin.at === at, at);
    }
  }

  /** For the instruction that covers a byte offset. It is `undefined` where control never arrives, or past a fault. */
  at(offset: number): StackStep | undefined {
    const { flat, before } = this.#origins;
    const at = countBelow(flat.starts, offset + 1) - 1;
    const after = before[at] === undefined ? undefined : this.#origins.after(at, flat.opcodes[at].flow === "goto");
    if (after === undefined || offset >= flat.offsets[at] + flat.opcodes[at].size) return undefined;
    const [old, fresh] = [before[at] as Stack, after].map((stack) => topOf(stack, Number.POSITIVE_INFINITY));
    let kept = 0;
    while (kept < old.length && old[kept] === fresh[kept]) kept++;
    const texts = (values: readonly Value[]): string[] => values.map((value) => this.#phraseOf(value).text);
    return { before: texts(old), after: texts(fresh), kept };
  }

  /** Gives words to the new values, which lie at the top, or are the container that the instruction adds to. */
  #describe(stack: Stack | undefined, isNew: (origin: Origin) => boolean, at?: number): void {
    const { flat, code } = this.#origins;
    if (!stack) return;
    const reach =
      at === undefined
        ? code.version.handlerSlots + 2
        : (this.#origins.containerDepth(at) ??
          Math.max(...[false, true].map((way) => flat.opcodes[at].stackUse(flat.args[at], way).pushes)));
    for (const origin of topOf(stack, reach).flat()) {
      if (isNew(origin) && !this.#phrases.has(origin))
        this.#phrases.set(origin, clipped(phraseFor(this.#origins, origin, (value) => this.#phraseOf(value))));
    }
  }

  #phraseOf(value: Value): Phrase {
    if (value.length === 1) return this.#phrases.get(value[0]) ?? ELIDED;
    const update = value.find(({ kind }) => kind === "update");
    const isFilling = update && value.some(({ at }) => at !== update.at && this.#isEmptyContainer(at));
    if (isFilling) return { text: this.#origins.flat.opcodes[update.at].name.startsWith("LIST") ? "[…]" : "{…}" };
    const real = value.filter(({ kind }) => kind !== "padding");
    const phrases = (real.length > 0 ? real : value).map((origin) => this.#phrases.get(origin) ?? ELIDED);
    const texts = [...new Set(phrases.map(({ text, isLoose }) => (isLoose ? `(${text})` : text)))];
    if (value.length === MOST_ORIGINS) texts.push(ELIDED.text);
    return texts.length === 1 ? phrases[0] : clipped({ text: `<either ${texts.join(" or ")}>` });
  }

  #isEmptyContainer(at: number): boolean {
    const { opcodes, args } = this.#origins.flat;
    return opcodes[at].name.startsWith("BUILD_") && (args[at] === 0 || opcodes[at].name === "BUILD_LIST_FROM_ARG");
  }
}
