import type { Flat, Rule } from "../ir/flat.js";
import { analyseFlow, type BlockEntry, type Flow } from "../ir/flow.js";
import type { CodeObject } from "../marshal/code-object.js";
import { simulate } from "./simulate.js";
import { checkArguments, checkFrame, checkSequences, type Subject } from "./static-rules.js";

/** A fault at an instruction, or at -1 for the code as a whole. */
export interface Finding {
  readonly at: number;
  readonly rule: Rule;
  readonly message: string;
}

/** Collects findings, one per instruction and rule. */
export class Findings {
  readonly list: Finding[] = [];
  private seen: Set<string> | undefined;

  readonly report = (at: number, rule: Rule, message: string): void => {
    this.seen ??= new Set();
    const key = at < 0 ? message : `${at} ${rule}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.list.push({ at, rule, message });
  };
}

/** CPython works out the size of a frame in 32 bits. */
const MAX_STACK_SIZE = 2 ** 24;

/** The greatest depth, without those that count the padding of a `finally` body where the compiler does not. */
function certainDepth({ version }: Flat, { maxDepth, depths, blocks }: Flow): number {
  if (version.features.reservesHandlerSlots) return maxDepth;
  const isPadded = (block: BlockEntry | null): boolean =>
    block !== null && (block.kind === "handling" || isPadded(block.parent));
  return depths.reduce((most, depth, at) => (isPadded(blocks[at]) ? most : Math.max(most, depth)), 0);
}

/**
 * Applies every rule to one code object whose instructions could be decoded, and gives the locals that are borrowed
 * from unsafely. `known` is its flow, if the caller has it and reported its faults to the same `findings`.
 */
export function check(
  code: CodeObject,
  flat: Flat,
  hasPrefix: Subject["hasPrefix"],
  findings: Findings,
  known?: Flow,
): ReadonlySet<number> {
  const { report, list } = findings;
  const subject: Subject = { code, flat, hasPrefix, report };
  const before = list.length;
  checkArguments(subject);
  if (list.length > before) return new Set();
  checkFrame(subject);
  const flow = known ?? analyseFlow(flat, code.flags, report);
  if (code.version.features.hasStackSize && code.stacksize < certainDepth(flat, flow))
    report(-1, "stack-size", `co_stacksize is ${code.stacksize}, but the stack grows to ${flow.maxDepth}`);
  if (Math.max(code.stacksize, flow.maxDepth) > MAX_STACK_SIZE) {
    report(-1, "stack-size", `a stack of more than ${MAX_STACK_SIZE} values may overflow the size of a frame`);
    return new Set();
  }
  checkSequences(subject, flow);
  return simulate(flat, flow, code, report);
}
