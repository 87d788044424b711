import type { CodeObject } from "../marshal/code-object.js";
import { escapeControls, repr } from "../marshal/repr.js";
import type { PyValue } from "../marshal/values.js";
import type { Draft } from "./draft.js";
import type { ModuleFacts } from "./module-facts.js";

/** What a pass may know beside the function that it works on. */
export interface PassContext {
  /** The function as it was given. */
  readonly original: CodeObject;
  readonly module: ModuleFacts;
  /** False once `drop-lines` or `clean` is picked. */
  readonly keepsLines: boolean;
}

/** Changes a draft, and makes a note of each change. */
export type Pass = (draft: Draft, context: PassContext) => void;

/** A constant, briefly, for a note. */
export function shown(value: PyValue, { version }: Draft): string {
  const text = repr(value, version);
  return text.length > 40 ? escapeControls(`${text.slice(0, 37)}...`) : text;
}
