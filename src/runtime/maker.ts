import type { CodeObject } from "../marshal/code-object.js";
import { Handle } from "./handle.js";
import type { Link, RequestOptions } from "./link.js";
import type { LiveValue } from "./live-value.js";
import { live, liveList, liveNames, type Variables, type Wire } from "./wire.js";

/** A handle to a dict or a module, or the variables of a new namespace. */
export type Namespace = Handle | Variables;

/** @internal */
export function namespaceOnWire(namespace: Namespace | undefined): Wire {
  return namespace instanceof Handle ? live(namespace) : liveNames(namespace);
}

export interface FunctionOptions {
  /** The runtime's `__main__` if left out. */
  readonly globals?: Namespace | undefined;
  /** The code's name if left out. */
  readonly name?: string | undefined;
  /** For the last positional parameters. */
  readonly defaults?: readonly LiveValue[] | undefined;
  /** For keyword-only parameters. */
  readonly keywordDefaults?: Variables | undefined;
  /** A value for each free variable. A handle to a cell is shared, and is not put in a new cell. */
  readonly closure?: Variables | undefined;
}

export interface ClassOptions extends RequestOptions {
  readonly bases?: readonly Handle[] | undefined;
  /** The code of a class body, which runs before `members` are added. */
  readonly body?: CodeObject | undefined;
  readonly members?: Variables | undefined;
  /** For the body. The runtime's `__main__` if left out. */
  readonly globals?: Namespace | undefined;
}

export interface ModuleOptions extends RequestOptions {
  /** Runs in the new module. */
  readonly code?: CodeObject | undefined;
  /** Puts it in `sys.modules`, so that `import` finds it. */
  readonly register?: boolean | undefined;
}

/** `runtime.make`: builds live objects from their parts, as the constructors in Python's `types` module do. */
export class Maker {
  readonly #link: Link;

  /** @internal */
  constructor(link: Link) {
    this.#link = link;
  }

  async function(code: CodeObject, options: FunctionOptions = {}): Promise<Handle> {
    const { globals, name, defaults = [], keywordDefaults, closure } = options;
    const parts = [
      namespaceOnWire(globals),
      name,
      liveList(defaults, "defaults"),
      liveNames(keywordDefaults),
      liveNames(closure),
    ];
    return this.#link.handle("objects.make_function", [live(code), ...parts]);
  }

  /** Binds a function to an instance. */
  method(callable: Handle, instance: LiveValue): Promise<Handle> {
    return this.#link.handle("objects.make_method", [live(callable), live(instance)]);
  }

  async class(name: string, options: ClassOptions = {}): Promise<Handle> {
    const { bases = [], body = null, members, globals } = options;
    const parts = [liveList(bases, "bases"), liveNames(members), live(body), namespaceOnWire(globals)];
    return this.#link.handle("objects.make_class", [name, ...parts], options);
  }

  /** An instance with these attributes, for which `__init__` does not run. To run it, call the class. */
  async instance(type: Handle, attributes: Variables = {}): Promise<Handle> {
    return this.#link.handle("objects.make_instance", [live(type), liveNames(attributes)]);
  }

  module(name: string, options: ModuleOptions = {}): Promise<Handle> {
    return this.#link.handle("objects.make_module", [name, live(options.code ?? null), options.register], options);
  }
}
