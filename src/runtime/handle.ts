import type { CodeObject } from "../marshal/code-object.js";
import type { PyHandle, PyValue } from "../marshal/values.js";
import type { Connection } from "./connection.js";
import { InterpreterError } from "./errors.js";
import type { Link, RequestOptions } from "./link.js";
import type { LiveValue } from "./live-value.js";
import { live, liveList, liveNames, type Variables, type Wire } from "./wire.js";

export interface CallOptions extends RequestOptions {
  readonly keywords?: Variables | undefined;
  /** Calls the object's method of this name, and not the object itself. */
  readonly method?: string | undefined;
}

let issued = 0;
const forgotten = new FinalizationRegistry<[Connection, number]>(([connection, number]) => {
  if (connection.isAlive) connection.released.push(number);
});

/**
 * An object that stays in the interpreter. It can stand wherever a `PyValue` can, a code object's constants included.
 * It lasts until it is released or garbage-collected, or until the interpreter ends.
 */
export class Handle implements PyHandle {
  readonly kind = "handle";
  /** Tells handles apart. Two handles to one object differ. */
  readonly id = ++issued;
  /** `type(object).__name__`. */
  readonly typeName: string;
  readonly #link: Link;
  readonly #connection: Connection;
  readonly #number: number;
  #isReleased = false;

  /** @internal */
  constructor(link: Link, connection: Connection, number: number, typeName: string) {
    this.typeName = typeName;
    this.#link = link;
    this.#connection = connection;
    this.#number = number;
    forgotten.register(this, [connection, number], this);
  }

  /** A copy, as far as marshal can hold it, with new handles for the rest. */
  value(): Promise<PyValue> {
    return this.#link.value("objects.fetch", [live(this), false]);
  }

  /** An attribute, as `value` would give it. */
  get(name: string, options?: RequestOptions): Promise<PyValue> {
    return this.#link.value("objects.get_attribute", [live(this), name, false], options);
  }

  getHandle(name: string, options?: RequestOptions): Promise<Handle> {
    return this.#link.handle("objects.get_attribute", [live(this), name, true], options);
  }

  async set(name: string, value: LiveValue, options?: RequestOptions): Promise<void> {
    await this.#link.ask("objects.set_attribute", [live(this), name, live(value)], options);
  }

  /** The result of a call, as `value` would give it. Throws a `PythonError` if the call raises. */
  async call(args: readonly LiveValue[] = [], options: CallOptions = {}): Promise<PyValue> {
    return this.#link.value("objects.call", this.#call(args, options, false), options);
  }

  async callHandle(args: readonly LiveValue[] = [], options: CallOptions = {}): Promise<Handle> {
    return this.#link.handle("objects.call", this.#call(args, options, true), options);
  }

  /** A `repr` of at most `size` characters, with long containers cut short. A broken `__repr__` is described. */
  repr(size = 240, options?: RequestOptions): Promise<string> {
    return this.#link.data("objects.show", [live(this), Math.trunc(Math.min(size, 2 ** 30))], options);
  }

  /** The code of a function, method, generator, coroutine, frame or code object. */
  code(): Promise<CodeObject> {
    return this.#link.value("objects.get_code", [live(this)]) as Promise<CodeObject>;
  }

  /** Swaps the code of a function or a method, for all who hold it. The new code needs as many free variables. */
  async setCode(code: CodeObject): Promise<void> {
    await this.#link.ask("objects.set_code", [live(this), live(code)]);
  }

  /** Lets go of the object, after the requests that were made before. A second call does nothing. */
  release(): Promise<void> {
    return this.#link.session.inTurn(() => {
      if (this.#isReleased) return;
      this.#isReleased = true;
      forgotten.unregister(this);
      // The next request carries it.
      this.#connection.released.push(this.#number);
    });
  }

  /** @internal */
  numberIn(connection: Connection): number {
    const subject = `this handle to a ${this.typeName} object`;
    if (this.#isReleased) throw new InterpreterError(`${subject} was released`);
    if (!this.#connection.isAlive) throw new InterpreterError(`${subject} is from an interpreter that has ended`);
    if (connection !== this.#connection) throw new InterpreterError(`${subject} belongs to another runtime`);
    return this.#number;
  }

  #call(args: readonly LiveValue[], { method, keywords }: CallOptions, asHandle: boolean): Wire[] {
    return [live(this), method, liveList(args, "the arguments of a call"), liveNames(keywords), asHandle];
  }
}
