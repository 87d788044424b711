import {
  type Comparison,
  foldBinary,
  foldCompare,
  foldSubscript,
  foldUnary,
  type UnaryOperator,
} from "../../fold/index.js";
import { Label } from "../../ir/instruction.js";
import type { Builder } from "../builder.js";
import type { CallOptions } from "../calls.js";
import { defineNode, type Emittable } from "../node.js";
import { nativeString, type Operator, usualSpelling } from "../operations.js";
import { type Parameter, parseSignature } from "../signature.js";
import { unpackParameters } from "../tuple-parameters.js";
import { constValue, foldConstants, Str } from "./constants.js";
import { Global } from "./variables.js";

function pushAll(b: Builder, items: readonly Emittable[]): Builder {
  if (!Array.isArray(items)) b.fail("the items must be in an array");
  for (const item of items) b.value(item);
  return b;
}

/** `(a, b)` */
export const Tuple = defineNode("Tuple", {
  emit: (b, items: readonly Emittable[]) => pushAll(b, items).BUILD_TUPLE(items.length),
  fold: (items) => (Array.isArray(items) ? foldConstants(items, (values) => values) : undefined),
});

/** `[a, b]` */
export const List = defineNode("List", {
  emit: (b, items: readonly Emittable[]) => pushAll(b, items).BUILD_LIST(items.length),
});

/** `{a, b}` */
export const SetNode = defineNode("Set", {
  emit: (b, items: readonly Emittable[]) => pushAll(b, items).BUILD_SET(items.length),
});

/** `{key: value}`. As in its source code, 2.7 evaluates each value before its key. */
export const Dict = defineNode("Dict", {
  emit(b, entries: readonly (readonly [key: Emittable, value: Emittable])[]) {
    if (!Array.isArray(entries) || !entries.every(Array.isArray)) b.fail("Dict needs an array of [key, value] pairs");
    if (b.version.has("STORE_MAP")) {
      b.BUILD_MAP(Math.min(entries.length, 0xffff));
      for (const [key, value] of entries) b.value(value, key).STORE_MAP();
    } else {
      for (const [key, value] of entries) b.value(key, value);
      b.BUILD_MAP(entries.length);
    }
  },
});

/** `owner.name`. A name that is not a constant string is computed, and handed to the global or built-in `getattr`. */
export const Getattr = defineNode("Getattr", {
  emit(b, owner: Emittable, name: Emittable) {
    const known = Str.is(name) ? name.args[0] : constValue(name);
    if (typeof known === "string") b.value(owner).LOAD_ATTR(known);
    else if (known === undefined || known instanceof Uint8Array) b.invoke(Global("getattr"), [owner, name]);
    else b.fail("the name of an attribute must be a string");
  },
});

/** `start:stop:step`, as the key of a `Subscript` or a `Setitem`. */
export const Slice = defineNode("Slice", {
  emit(b, start: Emittable = null, stop: Emittable = null, step?: Emittable) {
    if (step === undefined) b.value(start, stop).BUILD_SLICE(2);
    else b.value(start, stop, step).BUILD_SLICE(3);
  },
});

/** `container[key]` */
export const Subscript = defineNode("Subscript", {
  emit: (b, container: Emittable, key: Emittable) => b.value(container, key).subscript(),
  fold(container, key) {
    if (!Slice.is(key))
      return foldConstants([container, key], ([whole, at], version) => foldSubscript(whole, at, version));
    const bounds = [0, 1, 2].map((at) => key.args[at] ?? null);
    return foldConstants([container, ...bounds], ([whole, start, stop, step], version) =>
      foldSubscript(whole, { kind: "slice", start, stop, step }, version),
    );
  },
});

/** `-a`, `+a`, `~a` or `not a`. */
export const Unary = defineNode("Unary", {
  emit: (b, operator: UnaryOperator, operand: Emittable) => b.value(operand).unary(operator),
  fold: (operator, operand) => foldConstants([operand], ([value], version) => foldUnary(operator, value, version)),
});

/** `left + right`, with any operator. `/` is true division, also on 2.7. An operator such as `+=` works in place, and leaves the result to be stored. */
export const Binary = defineNode("Binary", {
  emit: (b, operator: Operator, left: Emittable, right: Emittable) => b.value(left, right).binary(operator),
  fold: (operator, left, right) =>
    foldConstants([left, right], ([x, y], version) => foldBinary(operator, x, y, version)),
});

type Links = readonly (readonly [operator: Comparison | "<>", operand: Emittable])[];

const isChain = (links: Links): boolean => Array.isArray(links) && links.length > 0 && links.every(Array.isArray);

/** `a < b <= c` is `Compare(a, [["<", b], ["<=", c]])`. */
export const Compare = defineNode("Compare", {
  emit(b, first: Emittable, links: Links) {
    if (!isChain(links)) b.fail('Compare needs pairs of an operator and an operand, as in [["<", x]]');
    const [failed, end] = [new Label("chain failed"), new Label("end chain")];
    const [lastOperator, last] = links[links.length - 1];
    b.value(first);
    for (const [operator, operand] of links.slice(0, -1)) {
      b.value(operand).duplicate().rotate(3).compare(operator).jumpOrPop(false, failed);
    }
    b.value(last).compare(lastOperator);
    if (links.length > 1) b.jump(end).mark(failed).rotate().POP_TOP().mark(end);
  },
  fold(first, links) {
    if (!isChain(links)) return undefined;
    return foldConstants([first, ...links.map(([, operand]) => operand)], (values, version) => {
      const results = links.map(([operator], at) =>
        foldCompare(usualSpelling(operator), values[at], values[at + 1], version),
      );
      return results.includes(undefined) ? undefined : results.every(Boolean);
    });
  },
});

/** `callee(args, keywords, *star, **doubleStar)` */
export const Call = defineNode("Call", {
  emit: (b, callee: Emittable, args?: readonly Emittable[], options?: CallOptions) => b.invoke(callee, args, options),
});

/** Yields a value, and is the value that is sent in. It makes the function a generator. */
export const Yield = defineNode("Yield", { emit: (b, value: Emittable = null) => b.value(value).yield() });

/** A list of what the `LCAppend`s in the body add. The body's variables belong to the code around it. */
export const ListComp = defineNode("ListComp", { emit: (b, body: Emittable) => b.collect(body) });

/** Adds a value to the list of the innermost `ListComp`. */
export const LCAppend = defineNode("LCAppend", { emit: (b, value: Emittable) => b.value(value).append() });

/** A function, as a value. Variables that it shares with the functions around it become cells by themselves. */
export const FunctionNode = defineNode("Function", {
  emit(b, name: string, signature: readonly Parameter[], body: Emittable, options?: { readonly docstring?: string }) {
    const { parameters, defaults, tuples } = parseSignature(signature);
    const docstring = options?.docstring === undefined ? undefined : nativeString(options.docstring, b.version);
    const inner = unpackParameters(b.nested({ name, parameters, docstring }), tuples);
    b.makeFunction(inner.statement(body), defaults);
  },
});
