import { callWith } from "../ir/calls.js";
import type { Builder } from "./builder.js";
import { newConstruct, within } from "./constructs.js";
import type { Emittable } from "./node.js";
import { intrinsic, nativeString, rotate } from "./operations.js";
import type { Track } from "./track.js";

/** What a call has beside its positional arguments. */
export interface CallOptions {
  readonly keywords?: Readonly<Record<string, Emittable>>;
  /** `*star` */
  readonly star?: Emittable;
  /** `**doubleStar` */
  readonly doubleStar?: Emittable;
}

/** 2.7 counts arguments in a byte, and 3.11 cannot specialise a call that has an `EXTENDED_ARG`. */
const MAX_ARGUMENTS = 255;

function checkCount(track: Track, count: number): void {
  if (count > MAX_ARGUMENTS) track.fail(`this call cannot have more than ${MAX_ARGUMENTS} arguments`);
}

/** The last of the `count` values above the callable and its NULL are those of the keywords. */
function finishCall(track: Track, count: number, keywords: readonly string[]): void {
  const { version } = track;
  if (keywords.length > 0 && !version.has("KW_NAMES")) {
    track.put("LOAD_CONST", [...keywords]);
    track.put(version.has("CALL_KW") ? "CALL_KW" : "CALL_FUNCTION_KW", count);
    return;
  }
  if (keywords.length > 0) track.put("KW_NAMES", [...keywords]);
  for (const call of callWith(version, count)) track.add(call);
}

/** Calls with what is on the stack: a callable, positional arguments, and the keywords' values. */
export function callOnStack(track: Track, positional: number, keywords: readonly string[]): void {
  const { version } = track;
  const count = positional + keywords.length;
  checkCount(track, count);
  if (new Set(keywords).size < keywords.length) track.fail("a keyword is repeated");
  if (version.features.packsCallCounts) {
    for (const [at, name] of keywords.entries()) {
      track.put("LOAD_CONST", nativeString(name, version));
      rotate(track, keywords.length - at + 1);
    }
    track.put("CALL_FUNCTION", positional | (keywords.length << 8));
  } else if (version.hasNullSlot && positional > 0) {
    // The first argument fills the slot for `self`, as in the call of a decorator.
    finishCall(track, count - 1, keywords);
  } else {
    if (version.hasNullSlot) {
      track.put("PUSH_NULL");
      rotate(track, count + (version.nullFollowsCallable ? 1 : 2));
    }
    finishCall(track, count, keywords);
  }
}

function emitKeywordPairs(builder: Builder, keywords: readonly [string, Emittable][]): void {
  for (const [name, value] of keywords) builder.LOAD_CONST(nativeString(name, builder.version)).value(value);
}

function callWithPackedCounts(builder: Builder, args: readonly Emittable[], options: CallOptions): void {
  const { star, doubleStar } = options;
  const keywords = Object.entries(options.keywords ?? {});
  checkCount(builder.track, args.length + keywords.length);
  builder.value(...args);
  emitKeywordPairs(builder, keywords);
  builder.value(...[star, doubleStar].filter((extra) => extra !== undefined));
  const op = `CALL_FUNCTION${star === undefined ? "" : "_VAR"}${doubleStar === undefined ? "" : "_KW"}`;
  builder.track.put(op, args.length | (keywords.length << 8));
}

function packPositional(builder: Builder, args: readonly Emittable[], star: Emittable | undefined): void {
  builder.value(...args);
  if (star === undefined) builder.BUILD_TUPLE(args.length);
  else if (args.length === 0) builder.value(star);
  else if (builder.version.has("LIST_EXTEND")) {
    builder.BUILD_LIST(args.length).value(star).LIST_EXTEND(1);
    intrinsic(builder.track, "LIST_TO_TUPLE");
  } else builder.BUILD_TUPLE(args.length).value(star).BUILD_TUPLE_UNPACK_WITH_CALL(2);
}

function callUnpacking(builder: Builder, args: readonly Emittable[], options: CallOptions): void {
  const { track, version } = builder;
  const { star, doubleStar } = options;
  const keywords = Object.entries(options.keywords ?? {});
  const hasMapping = keywords.length > 0 || doubleStar !== undefined;
  const merges = version.has("DICT_MERGE");
  packPositional(builder, args, star);
  emitKeywordPairs(builder, keywords);
  if (keywords.length > 0 || (hasMapping && merges)) builder.BUILD_MAP(keywords.length);
  if (doubleStar !== undefined) {
    builder.value(doubleStar);
    if (merges) builder.DICT_MERGE(1);
    else if (keywords.length > 0) builder.BUILD_MAP_UNPACK_WITH_CALL(2);
  }
  if (version.opcode("CALL_FUNCTION_EX")?.hasArg) track.put("CALL_FUNCTION_EX", Number(hasMapping));
  else {
    if (!hasMapping) track.put("PUSH_NULL");
    track.put("CALL_FUNCTION_EX");
  }
}

export function emitCall(builder: Builder, callee: Emittable, args: readonly Emittable[], options: CallOptions): void {
  const { track, version } = builder;
  const keywords = options.keywords ?? {};
  const count = args.length + Object.keys(keywords).length;
  // No instruction but a call can take the NULL off the stack again.
  within(track, newConstruct(track, { sealed: "a call" }), () => {
    if (version.hasNullSlot && !version.nullFollowsCallable) track.put("PUSH_NULL");
    builder.value(callee);
    if (version.nullFollowsCallable) track.put("PUSH_NULL");
    if (version.features.packsCallCounts) callWithPackedCounts(builder, args, options);
    else if (options.star !== undefined || options.doubleStar !== undefined || count > MAX_ARGUMENTS) {
      callUnpacking(builder, args, options);
    } else {
      builder.value(...args, ...Object.values(keywords));
      finishCall(track, count, Object.keys(keywords));
    }
  });
}
