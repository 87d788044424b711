import type { PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { InterpreterError, PythonError } from "./errors.js";
import { ExceptionInfo, type ExceptionTable } from "./exception-info.js";
import { Handle } from "./handle.js";
import type { Output } from "./output.js";
import { unpackValue } from "./packing.js";
import type { Reply, Session } from "./session.js";
import type { NamedValues, Packed, Wire } from "./wire.js";

export interface RequestOptions {
  /** Milliseconds before the interpreter is stopped; 0 for no limit. The runtime's own if left out. */
  readonly timeout?: number | undefined;
  /** Is given what Python printed, once the request is answered. */
  readonly onOutput?: ((output: Output) => void) | undefined;
}

/** @internal The body of a reply, and the means to read the Python values in it. */
export interface Answer<Body> {
  readonly body: Body;
  readonly link: Link;
  unpack(packed: Packed): PyValue;
  unpackNames(pairs: NamedValues): Map<string, PyValue>;
}

/** @internal Calls the agent's functions, and turns replies into values, handles and errors. */
export class Link {
  readonly session: Session;
  readonly version: Version;
  readonly #timeout: number;

  constructor(session: Session, version: Version, timeout: number) {
    this.session = session;
    this.version = version;
    this.#timeout = timeout;
  }

  async send(operation: string, args: readonly Wire[], options: RequestOptions = {}): Promise<Reply> {
    const reply = await this.session.request(operation, args, options.timeout ?? this.#timeout);
    options.onOutput?.(reply.output);
    return reply;
  }

  /** Throws unless the request succeeded. */
  accept<Body>(reply: Reply): Answer<Body> {
    if (reply.status !== "ok") throw new PythonError(this.exceptionIn(reply), reply.output);
    return this.#answer(reply);
  }

  /** The exception that a reply describes. A refusal is thrown. */
  exceptionIn(reply: Reply): ExceptionInfo {
    if (reply.status === "refused") throw new InterpreterError(reply.body as string);
    return ExceptionInfo.fromTable(this.#answer<ExceptionTable>(reply));
  }

  async ask<Body>(operation: string, args: readonly Wire[], options?: RequestOptions): Promise<Answer<Body>> {
    return this.accept(await this.send(operation, args, options));
  }

  async data<Body>(operation: string, args: readonly Wire[], options?: RequestOptions): Promise<Body> {
    return (await this.ask<Body>(operation, args, options)).body;
  }

  async value(operation: string, args: readonly Wire[], options?: RequestOptions): Promise<PyValue> {
    const { body, unpack } = await this.ask<Packed>(operation, args, options);
    return unpack(body);
  }

  handle(operation: string, args: readonly Wire[], options?: RequestOptions): Promise<Handle> {
    return this.value(operation, args, options) as Promise<Handle>;
  }

  #answer<Body>({ body, connection }: Reply): Answer<Body> {
    const makeHandle = (number: number, typeName: string): Handle => new Handle(this, connection, number, typeName);
    const unpack = (packed: Packed): PyValue => unpackValue(packed, this.version, makeHandle);
    const unpackNames = (pairs: NamedValues): Map<string, PyValue> =>
      new Map(pairs.map(([name, packed]) => [name, unpack(packed)]));
    return { body: body as Body, link: this, unpack, unpackNames };
  }
}
