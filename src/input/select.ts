import { qualifiedNames } from "../code/qualified-names.js";
import type { CodeObject } from "../marshal/code-object.js";
import { listed } from "../words.js";
import { InputError } from "./errors.js";

export interface NamedCode {
  readonly qualname: string;
  readonly code: CodeObject;
}

const withLine = ({ qualname, code }: NamedCode): string => `${qualname}:${code.firstlineno}`;
const withoutLocals = (qualname: string): string => qualname.replaceAll("<locals>.", "");

/**
 * The code object with a qualified name. `<locals>.` may be left out, and so may the start of the name where the
 * rest is unique. Of several with one name it takes the last, as Python would, unless `NAME:LINE` picks another.
 */
export function selectCode(root: CodeObject, query: string): NamedCode & { readonly note?: string } {
  const [, name, line] = /^(.*?)(?::(\d+))?$/s.exec(query) as RegExpExecArray;
  const all = Array.from(qualifiedNames(root), ([code, qualname]) => ({ code, qualname }));
  const onLine = all.filter(({ code }) => line === undefined || code.firstlineno === Number(line));
  const tests = [
    (qualname: string): boolean => qualname === name,
    (qualname: string): boolean => withoutLocals(qualname) === withoutLocals(name),
    (qualname: string): boolean => withoutLocals(qualname).endsWith(`.${withoutLocals(name)}`),
  ];
  const matches = tests.map((test) => onLine.filter(({ qualname }) => test(qualname))).find((it) => it.length > 0);
  if (!matches) {
    const lastPart = (name.split(".").at(-1) as string).toLowerCase();
    const similar = all.filter(({ code }) => code.name.toLowerCase().includes(lastPart));
    const names = (similar.length > 0 ? similar : all).map(line === undefined ? (it) => it.qualname : withLine);
    throw new InputError("missing", `it has no function or class "${query}"; it has ${listed([...new Set(names)])}`);
  }
  const names = [...new Set(matches.map(({ qualname }) => qualname))];
  if (names.length > 1) throw new InputError("ambiguous", `"${query}" could be ${listed(names)}; give one in full`);
  const last = matches[matches.length - 1];
  if (matches.length === 1) return last;
  return {
    ...last,
    note: `took ${withLine(last)}, the last of that name; there is also ${listed(matches.slice(0, -1).map(withLine))}`,
  };
}
