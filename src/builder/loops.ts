import { instr, Label } from "../ir/instruction.js";
import type { Builder } from "./builder.js";
import { enclosing, newConstruct, within } from "./constructs.js";
import type { Emittable } from "./node.js";

/** The parts of a loop, in the order in which they are emitted. */
export interface LoopParts {
  /** Runs once. What it pushes stays on the stack during the loop, and `break` pops it. */
  readonly setup?: Emittable;
  /** Starts each round, and jumps to `done` when there is none left. */
  readonly test?: (builder: Builder, done: Label) => unknown;
  readonly body: Emittable;
  /** Ends each round, also after `continue`. */
  readonly step?: Emittable;
  /** Runs at `done`, and pops what is left of `setup`. */
  readonly cleanup?: Emittable;
  /** Runs last, unless the loop ends with `break`. */
  readonly orElse?: Emittable;
}

export function emitLoop(builder: Builder, parts: LoopParts): void {
  const { track } = builder;
  const { setup = [], test, body, step = [], cleanup = [], orElse = [] } = parts;
  const [top, next, done, end] = ["loop", "continue", "loop done", "break"].map((name) => new Label(name));
  const base = track.depth;
  const hasBlock = track.version.features.unwindsBlocks;
  const head = newConstruct(track, { sealed: "the head of a loop" });
  if (hasBlock) track.put("SETUP_LOOP", end);
  within(track, head, () => {
    builder.emit(setup);
    track.mark(top);
    builder.statement(() => test?.(builder, done));
  });

  const loop = { end, next, needsBlock: false };
  const [opening, position] = [track.gap(), track.position];
  within(track, newConstruct(track, { base, loop }), () => builder.statement(body));
  if (loop.needsBlock) {
    // An empty `finally` around the body.
    const final = new Label();
    opening.items = [instr("SETUP_FINALLY", final, { position })];
    const ending = track.isLive ? [instr("POP_BLOCK"), instr("LOAD_CONST", null)] : [];
    track.entries.push(...ending, final, instr("END_FINALLY"));
  }
  track.mark(next);
  within(track, head, () => {
    builder.statement(step);
    track.put("JUMP", top);
    track.mark(done);
    builder.emit(cleanup);
  });
  if (track.isLive && track.depth !== base) track.fail("a loop's cleanup must pop what its setup pushed");
  if (hasBlock) track.put("POP_BLOCK");
  builder.statement(orElse);
  track.mark(end);
}

export function emitFor(
  builder: Builder,
  iterable: Emittable,
  target: Emittable,
  body: Emittable,
  orElse?: Emittable,
): void {
  const { track, version } = builder;
  const base = track.depth;
  emitLoop(builder, {
    setup: () => {
      builder.value(iterable);
      track.put("GET_ITER");
    },
    test: (_, done) => {
      track.put("FOR_ITER", done);
      builder.assign(target);
    },
    body,
    cleanup: () => {
      if (version.has("END_FOR")) track.put("END_FOR");
      if (track.depth > base) track.put(version.has("POP_ITER") ? "POP_ITER" : "POP_TOP");
    },
    orElse,
  });
}

export function emitList(builder: Builder, body: Emittable): void {
  const { track } = builder;
  track.put("BUILD_LIST", 0);
  within(track, newConstruct(track, { isList: true }), () => builder.statement(body));
}

export function appendToList(builder: Builder): void {
  const { track } = builder;
  const frames = enclosing(track, ({ isList }) => isList);
  const list = frames.at(-1);
  if (!list?.isList) track.fail("there is no list comprehension to append to");
  else if (frames.some(({ isFinally }) => isFinally)) track.fail("a finally body cannot append to a list outside it");
  else if (track.isLive) track.put("LIST_APPEND", track.depth - list.depth);
}
