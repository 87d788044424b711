import { Code } from "../ir/code.js";
import { type Instruction, Label } from "../ir/instruction.js";
import type { Builder } from "./builder.js";

/** A constant that needs no `Const` around it. A `bigint` is an int and a `number` is a float. */
export type Literal = null | boolean | bigint | number | string | Uint8Array;

/** Whatever a builder can emit. An array is its elements in order, and a function is called with the builder. */
export type Emittable = Node | Instruction | Label | Literal | ((builder: Builder) => unknown) | readonly Emittable[];

/** What `defineNode` needs to know. Both functions get the arguments that the node was made with. */
export interface NodeDefinition<Args extends readonly unknown[]> {
  readonly emit: (builder: Builder, ...args: Args) => unknown;
  /** Runs as the node is made. A node that it gives is used instead. */
  readonly fold?: (...args: NoInfer<Args>) => Node | undefined;
}

/** Makes nodes of one type. */
export interface NodeType<Args extends readonly unknown[]> {
  (...args: Args): Node;
  /** Whether the value is a node of this type. */
  is(value: unknown): value is Node<Args>;
}

type Fields = Readonly<Record<string, unknown>>;

const isRecord = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

export const isRawInstruction = (value: unknown): value is Instruction =>
  isRecord(value) && typeof value.op === "string" && typeof value.prefixes === "number";

export const isLiteral = (value: unknown): value is Literal =>
  value === null || value instanceof Uint8Array || ["boolean", "bigint", "number", "string"].includes(typeof value);

function frozenCopy(value: unknown): unknown {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy));
  if (!isRecord(value)) return value;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, field]) => [key, frozenCopy(field)])));
}

function same(left: unknown, right: unknown): boolean {
  if (Object.is(left, right)) return true;
  if (left instanceof Node) return left.equals(right);
  if (left instanceof Code) return right instanceof Code && left.equals(right);
  if (left instanceof Uint8Array) return right instanceof Uint8Array && same([...left], [...right]);
  if (isRecord(left)) return isRecord(right) && same(Object.entries(left), Object.entries(right));
  if (!Array.isArray(left) || !Array.isArray(right)) return false;
  return left.length === right.length && left.every((item, at) => same(item, right[at]));
}

const showAll = (values: readonly unknown[]): string => values.map(show).join(", ");

/** A value as the JavaScript that makes it, where there is such. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `<function${value.name && ` ${value.name}`}>`;
  if (Object.is(value, -0)) return "-0";
  if (Array.isArray(value)) return `[${showAll(value)}]`;
  if (value instanceof Uint8Array) return `Uint8Array.of(${value.join(", ")})`;
  if (value instanceof Label) return `Label(${value.name === undefined ? "" : show(value.name)})`;
  if (value instanceof Code) return `<code ${show(value.qualname)}>`;
  if (isRawInstruction(value)) {
    const { op, arg, flags } = value;
    return `instr(${showAll(flags ? [op, arg, { flags }] : arg === undefined ? [op] : [op, arg])})`;
  }
  if (!isRecord(value)) return String(value);
  const fields = Object.entries(value).map(([key, field]) => `${/^\w+$/.test(key) ? key : show(key)}: ${show(field)}`);
  return fields.length > 0 ? `{ ${fields.join(", ")} }` : "{}";
}

/** An immutable description of code, for any version. `defineNode` makes the functions that make nodes. */
export class Node<Args extends readonly unknown[] = readonly unknown[]> {
  /** The name of its type. */
  readonly type: string;
  readonly args: Args;
  readonly #definition: NodeDefinition<never>;

  /** @internal */
  constructor(type: string, definition: NodeDefinition<never>, args: Args) {
    this.type = type;
    this.args = frozenCopy(args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1)) as Args;
    this.#definition = definition;
    Object.freeze(this);
  }

  /** Whether both have one type and equal arguments. Labels and functions are equal only to themselves. */
  equals(other: unknown): boolean {
    return other instanceof Node && other.#definition === this.#definition && same(this.args, other.args);
  }

  toString(): string {
    return `${this.type}(${showAll(this.args)})`;
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** @internal */
  isDefinedBy(definition: unknown): boolean {
    return this.#definition === definition;
  }

  /** @internal */
  emitTo(builder: Builder): void {
    (this.#definition as unknown as NodeDefinition<Args>).emit(builder, ...this.args);
  }
}

/** Defines a type of node. The built-in ones are made with it, from the builder's public methods. */
export function defineNode<Args extends readonly unknown[]>(
  name: string,
  definition: NodeDefinition<Args>,
): NodeType<Args> {
  const own = { ...definition } as unknown as NodeDefinition<never>;
  const make = (...args: Args): Node => definition.fold?.(...args) ?? new Node(name, own, args);
  const is = (value: unknown): value is Node<Args> => value instanceof Node && value.isDefinedBy(own);
  return Object.assign(make, { is });
}
