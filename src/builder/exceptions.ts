// `try` and `with`, in the shapes that CPython's compiler gives them.
import { callWith } from "../ir/calls.js";
import { instr, Label } from "../ir/instruction.js";
import type { Builder } from "./builder.js";
import { newConstruct, type OpenConstruct, unwind, within } from "./constructs.js";
import type { Emittable } from "./node.js";
import { duplicate, jumpIf, rotate } from "./operations.js";
import type { Track } from "./track.js";

/** `except type as name: body`. With no `type` it takes every exception. */
export interface ExceptClause {
  readonly type?: Emittable;
  readonly name?: string;
  readonly body: Emittable;
}

function popBlock(track: Track): void {
  if (!track.version.hasExceptionTable) track.put("POP_BLOCK");
}

/** Opens a block whose exceptions go to `target`. Leaving it runs `after`. */
function openBlock(track: Track, target: Label, setup: string, after?: () => void): OpenConstruct {
  const { version, depth } = track;
  const leave = (): void => {
    popBlock(track);
    after?.();
  };
  if (version.hasExceptionTable) {
    return newConstruct(track, { handler: track.handlerAt({ target, depth, lasti: false }), leave });
  }
  track.put(version.has(setup) ? setup : "SETUP_FINALLY", target);
  return newConstruct(track, { isBlock: true, leave });
}

function leaveTo(track: Track, construct: OpenConstruct, target: Label, after?: () => void): void {
  unwind(track, [construct], false, () => {
    after?.();
    track.put("JUMP", target);
  });
}

/** Places a handler's label, and emits code that runs while its exception is the one being handled. */
function handling(track: Track, label: Label, isFinally: boolean, emit: (construct: OpenConstruct) => void): void {
  const { version } = track;
  track.mark(label);
  const { depth, position, handler: outer } = track;
  const leave = (keepsTop: boolean): void => {
    if (keepsTop) rotate(track, version.hasExceptionTable ? 2 : 4);
    track.put("POP_EXCEPT");
  };
  const base = depth - version.handlerSlots;
  let construct: OpenConstruct;
  if (version.hasExceptionTable) {
    const target = new Label();
    const restore = [instr("COPY", 3), instr("POP_EXCEPT"), instr("RERAISE", 1)];
    if (track.isLive) track.cold.push(target, ...restore.map((each) => ({ ...each, position, handler: outer })));
    construct = newConstruct(track, { base, isFinally, leave, handler: { target, depth, lasti: true } });
  } else if (!version.features.savesExceptionState) construct = newConstruct(track, { base, isFinally, depth: base });
  else construct = newConstruct(track, { base, isFinally, leave, depth: depth - 3, isBlock: true });
  within(track, construct, () => {
    if (version.hasExceptionTable) track.put("PUSH_EXC_INFO");
    emit(construct);
  });
}

function reraise(track: Track): void {
  track.put(track.version.has("RERAISE") ? "RERAISE" : "END_FINALLY");
  track.isLive = false;
}

export function emitProtected(builder: Builder, handler: Label, body: Emittable): void {
  const { track } = builder;
  within(track, openBlock(track, handler, "SETUP_EXCEPT"), () => builder.statement(body));
  popBlock(track);
}

function matchException(builder: Builder, type: Emittable, otherwise: Label): void {
  const { track, version } = builder;
  if (!version.hasExceptionTable) duplicate(track, 1);
  builder.value(type);
  if (version.has("JUMP_IF_NOT_EXC_MATCH")) track.put("JUMP_IF_NOT_EXC_MATCH", otherwise);
  else {
    if (version.has("CHECK_EXC_MATCH")) track.put("CHECK_EXC_MATCH");
    else track.put("COMPARE_OP", "exception match");
    track.put("POP_JUMP_IF_FALSE", otherwise);
  }
}

function emitClauseBody(builder: Builder, { name, body }: ExceptClause): void {
  const { track, version } = builder;
  // Before 3.11 the exception lies between its type and its traceback.
  if (!version.hasExceptionTable) track.put("POP_TOP");
  if (name === undefined) track.put("POP_TOP");
  else builder.store(name);
  if (!version.hasExceptionTable) track.put("POP_TOP");
  if (name === undefined || !version.features.unbindsExceptTarget) builder.statement(body);
  else emitTryFinally(builder, body, () => builder.emit(null).store(name).delete(name));
}

export function emitTryExcept(
  builder: Builder,
  body: Emittable,
  clauses: readonly ExceptClause[],
  orElse: Emittable,
): void {
  const { track } = builder;
  if (!Array.isArray(clauses)) track.fail("the except clauses must be in an array");
  if (clauses.slice(0, -1).some(({ type }) => type === undefined)) {
    track.fail("an except clause with no type must be the last");
  }
  const [handler, noException, end] = ["except", "else", "end try"].map((name) => new Label(name));
  emitProtected(builder, handler, body);
  track.put("JUMP", noException);
  handling(track, handler, false, (construct) => {
    for (const clause of clauses) {
      const next = new Label("next except");
      if (clause.type !== undefined) matchException(builder, clause.type, next);
      emitClauseBody(builder, clause);
      leaveTo(track, construct, end);
      track.mark(next);
    }
    reraise(track);
  });
  track.mark(noException);
  builder.statement(orElse);
  track.mark(end);
}

export function emitTryFinally(builder: Builder, body: Emittable, final: Emittable): void {
  const { track, version } = builder;
  const [handler, end] = [new Label("finally"), new Label("end try")];
  const emitFinal = (): void => within(track, newConstruct(track, { isFinally: true }), () => builder.statement(final));
  if (version.features.unwindsBlocks) {
    within(track, openBlock(track, handler, "SETUP_FINALLY"), () => builder.statement(body));
    const endsNormally = track.isLive;
    popBlock(track);
    track.put("LOAD_CONST", null);
    track.mark(handler);
    emitFinal();
    track.put("END_FINALLY");
    track.isLive &&= endsNormally;
    return;
  }
  // Each way out gets its own copy. 3.8 could call one copy as a subroutine, but has no need to.
  const emitCopy = (): void => track.repeatably(emitFinal);
  const construct = openBlock(track, handler, "SETUP_FINALLY", emitCopy);
  within(track, construct, () => {
    builder.statement(body);
    leaveTo(track, construct, end);
  });
  handling(track, handler, true, () => {
    emitFinal();
    reraise(track);
  });
  track.mark(end);
}

/** Calls `__enter__`, leaving `__exit__` below its result, and opens the block. */
function enterContext(track: Track, target: Label): OpenConstruct {
  const { version } = track;
  const base = track.depth - 1;
  if (version.has("LOAD_SPECIAL")) {
    duplicate(track, 1);
    track.put("LOAD_SPECIAL", "__exit__");
    track.put("SWAP", 2);
    track.put("SWAP", 3);
    track.put("LOAD_SPECIAL", "__enter__");
    track.put("CALL", 0);
  } else if (version.has("BEFORE_WITH")) track.put("BEFORE_WITH");
  else track.put("SETUP_WITH", target);
  const depth = track.depth - 1;
  const handler = version.hasExceptionTable ? track.handlerAt({ target, depth, lasti: true }) : null;
  const leave = (keepsTop: boolean): void => {
    popBlock(track);
    if (keepsTop) rotate(track, depth - base + 1);
    exitWithNones(track, depth - base);
  };
  return newConstruct(track, { base, depth, handler, leave, isBlock: true });
}

/** `slots` is 2 where `__exit__` has a slot for its `self`. */
function exitWithNones(track: Track, slots: number): void {
  const { version } = track;
  if (version.has("BEGIN_FINALLY")) {
    for (const op of ["BEGIN_FINALLY", "WITH_CLEANUP_START", "WITH_CLEANUP_FINISH", "POP_FINALLY"]) track.put(op);
    return;
  }
  for (let count = 0; count < 3; count++) track.put("LOAD_CONST", null);
  // With no slot for `self`, the first None fills it.
  for (const call of callWith(version, version.hasNullSlot ? slots + 1 : 3)) track.add(call);
  track.put("POP_TOP");
}

/** Up to 3.8 one piece of code calls `__exit__`, whatever ends the block. */
function exitAsFinally(track: Track, handler: Label): void {
  const { version } = track;
  popBlock(track);
  if (version.has("BEGIN_FINALLY")) track.put("BEGIN_FINALLY");
  else track.put("LOAD_CONST", null);
  track.mark(handler);
  const cleanup = version.has("WITH_CLEANUP") ? ["WITH_CLEANUP"] : ["WITH_CLEANUP_START", "WITH_CLEANUP_FINISH"];
  for (const op of [...cleanup, "END_FINALLY"]) track.put(op);
}

export function emitWith(builder: Builder, manager: Emittable, target: Emittable | undefined, body: Emittable): void {
  const { track, version } = builder;
  const [handler, suppress, end] = ["with", "suppress", "end with"].map((name) => new Label(name));
  builder.value(manager);
  const construct = enterContext(track, handler);
  within(track, construct, () => {
    builder.assign(target ?? instr("POP_TOP"));
    builder.statement(body);
    if (version.has("WITH_EXCEPT_START")) leaveTo(track, construct, end);
  });
  if (!version.has("WITH_EXCEPT_START")) {
    exitAsFinally(track, handler);
    return;
  }
  handling(track, handler, false, (handlingFrame) => {
    track.put("WITH_EXCEPT_START");
    jumpIf(track, true, suppress);
    // The argument restores the offset of the instruction that raised.
    track.put("RERAISE", version.hasExceptionTable ? 2 : version.opcode("RERAISE")?.hasArg ? 1 : undefined);
    track.mark(suppress);
    leaveTo(track, handlingFrame, end, () => {
      while (track.isLive && track.depth > construct.base) track.put("POP_TOP");
    });
  });
  track.mark(end);
}
