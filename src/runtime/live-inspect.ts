import type { PyValue } from "../marshal/values.js";
import { Source } from "../source/source.js";
import { Frame, type FrameRecord, SourceFiles } from "./frame.js";
import type { Handle } from "./handle.js";
import type { Link } from "./link.js";
import { live, type NamedValues, type Packed } from "./wire.js";

export interface LiveParameter {
  readonly name: string;
  readonly kind: "POSITIONAL_ONLY" | "POSITIONAL_OR_KEYWORD" | "VAR_POSITIONAL" | "KEYWORD_ONLY" | "VAR_KEYWORD";
  /** `undefined` where it has none; `null` is None. */
  readonly default: PyValue | undefined;
  readonly annotation: PyValue | undefined;
}

export interface LiveSignature {
  /** `str(inspect.signature(object))`. */
  readonly text: string;
  readonly parameters: readonly LiveParameter[];
  readonly returnAnnotation: PyValue | undefined;
}

export interface ClosureVariables {
  readonly nonlocals: ReadonlyMap<string, PyValue>;
  readonly globals: ReadonlyMap<string, PyValue>;
  readonly builtins: ReadonlyMap<string, PyValue>;
  readonly unbound: readonly string[];
}

interface SignatureRecord {
  readonly text: string;
  readonly returns?: Packed;
  readonly parameters: readonly (Pick<LiveParameter, "name" | "kind"> & { default?: Packed; annotation?: Packed })[];
}

/**
 * `runtime.inspect`: the interpreter's own `inspect`, on handles. What it raises is thrown as a `PythonError`,
 * and a function that this version lacks throws an `InterpreterError`.
 */
export class LiveInspect {
  readonly #link: Link;

  /** @internal */
  constructor(link: Link) {
    this.#link = link;
  }

  /** On 2.7 it comes from `getargspec`. */
  async signature(callable: Handle): Promise<LiveSignature> {
    const { body, unpack } = await this.#link.ask<SignatureRecord>("inspecting.signature", [live(callable)]);
    const parameters = body.parameters.map((each) => ({
      ...each,
      default: each.default && unpack(each.default),
      annotation: each.annotation && unpack(each.annotation),
    }));
    return { text: body.text, parameters, returnAnnotation: body.returns && unpack(body.returns) };
  }

  /** `getmembers`, with the name of a predicate, such as `"isfunction"`, to choose among them. */
  async members(object: Handle, predicate?: `is${string}`): Promise<Map<string, PyValue>> {
    const { body, unpackNames } = await this.#link.ask<NamedValues>("inspecting.members", [live(object), predicate]);
    return unpackNames(body);
  }

  /** The names of the `is…` predicates that hold, such as `["isfunction", "isroutine"]`. */
  predicates(object: Handle): Promise<string[]> {
    return this.#link.data("inspecting.predicates", [live(object)]);
  }

  /** `getsourcelines`. */
  async source(object: Handle): Promise<Source> {
    return new Source(...(await this.#link.data<[string, number]>("inspecting.source", [live(object)])));
  }

  /** `getdoc`. */
  doc(object: Handle): Promise<string | null> {
    return this.#link.data("inspecting.doc", [live(object)]);
  }

  /** `getmro`. */
  async mro(type: Handle): Promise<Handle[]> {
    const { body, unpack } = await this.#link.ask<Packed[]>("inspecting.mro", [live(type)]);
    return body.map(unpack) as Handle[];
  }

  unwrap(callable: Handle): Promise<Handle> {
    return this.#link.handle("inspecting.unwrap", [live(callable)]);
  }

  /** `getclosurevars`. */
  async closureVariables(callable: Handle): Promise<ClosureVariables> {
    type Found = Record<"nonlocals" | "globals" | "builtins", NamedValues> & { unbound: string[] };
    const { body, unpackNames } = await this.#link.ask<Found>("inspecting.closure_variables", [live(callable)]);
    const [nonlocals, globals, builtins] = [body.nonlocals, body.globals, body.builtins].map(unpackNames);
    return { nonlocals, globals, builtins, unbound: body.unbound };
  }

  /** `getattr_static`: an attribute, without running a property or `__getattr__`. */
  getattrStatic(object: Handle, name: string): Promise<PyValue> {
    return this.#link.value("inspecting.getattr_static", [live(object), name]);
  }

  /** Of a generator, a coroutine or an asynchronous generator, such as `"GEN_SUSPENDED"`. */
  state(object: Handle): Promise<string> {
    return this.#link.data("inspecting.state", [live(object)]);
  }

  /** The frame of a frame object, traceback, generator or coroutine; `undefined` for one that has finished. */
  async frame(object: Handle): Promise<Frame | undefined> {
    return (await this.#frames(object, 1))[0];
  }

  /** That frame and its callers, innermost first, as `getouterframes`. */
  stack(object: Handle): Promise<Frame[]> {
    return this.#frames(object, undefined);
  }

  async #frames(object: Handle, depth: number | undefined): Promise<Frame[]> {
    type Stack = { frames: FrameRecord[]; sources: Record<string, string | null> };
    const answer = await this.#link.ask<Stack>("inspecting.frames", [live(object), depth]);
    const files = new SourceFiles(answer.body.sources);
    return answer.body.frames.map((record) => new Frame(record, answer, files));
  }
}
