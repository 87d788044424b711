import type { Remote } from "comlink";
import type { Engine } from "../engine/engine.js";
import type { Listing } from "../engine/model.js";
import type { State } from "../state.js";

/** What the views share. */
export interface Session {
  readonly engine: Remote<Engine>;
  readonly state: State;
  /** The versions that can compile. */
  readonly pythons: readonly string[];
  /** Of the last good module. */
  readonly listing: Listing | undefined;
  /** Set while the module is a file's bytecode, and not typed source. */
  readonly fileName: string | undefined;
  change(changes: Partial<State>): void;
  open(bytes: Uint8Array, name: string): void;
}

/** The content of one tab. */
export interface View {
  readonly title: string;
  readonly element: HTMLElement;
  /** Brings it up to date with the session. It is called only while the tab is shown. */
  refresh(): void | Promise<void>;
}

export const pythonOptions = (pythons: readonly string[]): HTMLOptionElement[] =>
  pythons.map((python) => new Option(`Python ${python}`, python));
