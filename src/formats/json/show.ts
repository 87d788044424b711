// Code data as the calls of python-code-data's classes that would make it, for people to read.

import { isObject } from "../../arguments.js";
import type { Version } from "../../versions/version.js";
import { InputText } from "../errors.js";
import { Output } from "../output.js";
import { printLiteral } from "../pyasm/literals.js";
import { quoteText } from "../pyasm/strings.js";
import { readConstant } from "./constants.js";
import { Fields } from "./fields.js";
import { MOST_INDENT } from "./stringify.js";
import type { CodeData } from "./types.js";

const INDENT = "    ";
/** An argument's class is known by its first key. */
const CLASS_OF_ARGUMENT: Readonly<Record<string, string>> = {
  name: "Name",
  varname: "Varname",
  cellvar: "Cellvar",
  freevar: "Freevar",
  constant: "Constant",
  target: "Jump",
  choice: "Choice",
  pair: "Pair",
  _arg: "NoArg",
};
const CLASS_UNDER_KEY: Readonly<Record<string, string>> = {
  blocks: "Instruction",
  type: "Function",
  args: "Args",
  handler: "Handler",
  _additional_line: "AdditionalLine",
};
const POSITIONAL = new Set(["arg", "args", ...Object.keys(CLASS_OF_ARGUMENT).filter((key) => key !== "_arg")]);

type Field = readonly [prefix: string, key: string, value: unknown];

class Display {
  readonly out = new Output();
  private readonly version: Version;

  constructor(version: Version) {
    this.version = version;
  }

  /** `key` is the one that the value, or the array that holds it, stands under. */
  show(value: unknown, key: string, margin: string): void {
    const { out, version } = this;
    const isCode = isObject(value) && "blocks" in value;
    if (!isCode && (key === "constant" || key === "docstring")) {
      out.add(printLiteral(readConstant(value, new Fields({}, key, new InputText("", undefined)), version), version));
    } else if (typeof value === "string") out.add(quoteText(value, version));
    else if (typeof value !== "object" || value === null) out.add(value === true ? "True" : String(value));
    else {
      const isTuple = Array.isArray(value);
      const fields = Object.entries(value).map(([name, item]): Field => {
        if (isTuple) return ["", key, item];
        return [(isCode ? name === "blocks" : POSITIONAL.has(name)) ? "" : `${name}=`, name, item];
      });
      const spreads = isCode || (isTuple && fields.length > 0 && (key === "blocks" || key === "_additional_args"));
      const inner = spreads && margin.length < MOST_INDENT ? margin + INDENT : margin;
      if (!isTuple) out.add(isCode ? "CodeData" : (CLASS_UNDER_KEY[key] ?? CLASS_OF_ARGUMENT[fields[0][1]]));
      out.add("(");
      for (let at = 0; at < fields.length; at++) {
        out.add((at > 0 ? "," : "") + (spreads ? inner : at > 0 ? " " : "") + fields[at][0]);
        this.show(fields[at][2], fields[at][1], inner);
      }
      out.add(`${isTuple && fields.length === 1 ? "," : ""}${spreads ? margin : ""})`);
    }
  }
}

export function showData(data: CodeData, version: Version): string {
  const display = new Display(version);
  display.show(data, "constant", "\n");
  return display.out.toString();
}
