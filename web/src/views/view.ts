import type { Place, Pointer } from "../engine/model.js";
import { pythonName } from "../labels.js";
import type { OpenModule, Pythons } from "../open-module.js";
import type { OpenProgram } from "../open-program.js";

/** What the views share. */
export interface Session {
  readonly pythons: Pythons;
  readonly program: OpenProgram;
  /** The one that is shown. It can be another after any `await`. */
  readonly module: OpenModule;
  /** Opens a file, in place of the program. */
  open(bytes: Uint8Array, name: string): Promise<void>;
  /** Back returns from there. With `takesFocus`, the keys then go to the source. */
  go(place: Place, takesFocus?: boolean): Promise<void>;
  /** The overview is about no one module, so choosing one puts the bytecode in its place. */
  leaveOverview(): void;
  lookUp(pointer: Pointer, wanted: "definitions" | "usages"): Promise<void>;
  /** A line about something that belongs to no module. */
  notify(text: string, isError?: boolean): void;
}

/** The content of one tab. */
export interface View {
  readonly title: string;
  readonly element: HTMLElement;
  /** Brings it up to date with the session. It is called only while the tab is shown. */
  refresh(): void | Promise<void>;
}

export const pythonOptions = ({ all }: Pythons): HTMLOptionElement[] =>
  all.map((python) => new Option(pythonName(python), python));
