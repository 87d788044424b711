// Code data as the calls of python-code-data's classes that would make it, for people to read.
import type { Version } from "../../versions/version.js";
import { Source } from "../errors.js";
import { printLiteral } from "../pyasm/literals.js";
import { quoteText } from "../pyasm/strings.js";
import { readConstant } from "./constants.js";
import { Fields, isObject } from "./fields.js";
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
const POSITIONAL = new Set([
  "blocks",
  "arg",
  "args",
  ...Object.keys(CLASS_OF_ARGUMENT).filter((key) => key !== "_arg"),
]);

const spread = (items: readonly string[], margin: string): string =>
  `(${items.map((item) => `\n${margin}${INDENT}${item}`).join(",")}\n${margin})`;

function show(value: unknown, key: string, margin: string, version: Version): string {
  const inner = margin + INDENT;
  if (isObject(value) && "blocks" in value) {
    const fields = Object.entries(value).map(
      ([name, item]) => (name === "blocks" ? "" : `${name}=`) + show(item, name, inner, version),
    );
    return `CodeData${spread(fields, margin)}`;
  }
  if (key === "constant" || key === "docstring") {
    const parent = new Fields({}, key, new Source("", undefined));
    return printLiteral(readConstant(value, parent, version), version);
  }
  if (Array.isArray(value)) {
    const isSpread = value.length > 0 && (key === "blocks" || key === "_additional_args");
    const items = value.map((item) => show(item, key, isSpread ? inner : margin, version));
    if (items.length === 1) items[0] += ",";
    return isSpread ? spread(items, margin) : `(${items.join(", ")})`;
  }
  if (typeof value === "string") return quoteText(value, version);
  if (!isObject(value)) return value === true ? "True" : String(value);
  const fields = Object.entries(value).map(
    ([name, item]) => (POSITIONAL.has(name) ? "" : `${name}=`) + show(item, name, margin, version),
  );
  return `${CLASS_UNDER_KEY[key] ?? CLASS_OF_ARGUMENT[Object.keys(value)[0]]}(${fields.join(", ")})`;
}

export function showData(data: CodeData, version: Version): string {
  return show(data, "constant", "", version);
}
