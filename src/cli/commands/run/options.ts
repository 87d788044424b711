import type { TracebackStyle } from "../../../runtime/index.js";
import type { InputOptions } from "../../command.js";

export interface RunOptions extends InputOptions {
  readonly tb?: TracebackStyle;
  readonly locals?: boolean;
  readonly dis?: boolean;
  readonly timeout?: number;
  readonly verify?: boolean;
}
