// Docstrings, comments and source.
import { expectArgument } from "../arguments.js";
import type { Source } from "../source/source.js";
import type { VersionLike } from "../versions/version.js";
import { getmro } from "./classes.js";
import { addsNothing, classMember, isAssigned, ownMember } from "./members.js";
import { versionOr } from "./parameter.js";
import { ClassInfo, type ClassReference, FunctionInfo, type ScopeInfo } from "./scopes.js";
import { asText, isConstant } from "./values.js";

const TAB_SIZE = 8;
const ASCII_SPACE = /^[ \t-\r]*/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python counts these as white space
const WHITE_SPACE = /^[\p{White_Space}\x1c-\x1f]*/u;

/** As `str.expandtabs`. */
function expandTabs(text: string): string {
  if (!text.includes("\t")) return text;
  return text.replace(/([^\t\r\n]*)(\t?)/g, (_, before: string, tab: string) =>
    tab ? before + " ".repeat(TAB_SIZE - ([...before].length % TAB_SIZE)) : before,
  );
}

/** As `inspect.cleandoc` on that version, or on the newest. */
export function cleandoc(doc: string, version?: VersionLike): string {
  expectArgument("cleandoc", doc, "string");
  const { indentsWithSpaces, strIsBytes } = versionOr(version).features;
  const space = indentsWithSpaces ? /^ */ : strIsBytes ? ASCII_SPACE : WHITE_SPACE;
  const indentOf = (line: string): number => (space.exec(line) as RegExpExecArray)[0].length;
  const [first, ...rest] = expandTabs(doc).split("\n");
  const margin = rest.reduce(
    (least, line) => (indentOf(line) < line.length ? Math.min(least, indentOf(line)) : least),
    Infinity,
  );
  const lines = [
    first.slice(indentOf(first)),
    ...(margin === Infinity ? rest : rest.map((line) => line.slice(margin))),
  ];
  return lines.slice(Math.max(0, lines.findIndex(Boolean)), lines.findLastIndex(Boolean) + 1).join("\n");
}

/** Its `__doc__`: `null` for none, and `undefined` where that is not known. */
function ownDoc(scope: ScopeInfo): string | null | undefined {
  const { parent } = scope;
  if (isAssigned(scope, "__doc__") || (parent?.kind === "class" && !parent.isKept)) return undefined;
  if (scope instanceof FunctionInfo) {
    if (scope.role !== "property") return scope.role === "unknown" ? undefined : scope.docstring;
    // The setter and the deleter of a property leave it the docstring of its getter.
    const getter = parent?.children.findLast(
      (each) => each.name === scope.name && each.line <= scope.line && !/\.(set|dele)ter$/.test(each.decorators[0]),
    );
    return getter?.docstring;
  }
  // `dataclass` writes one where there is none.
  if (scope instanceof ClassInfo && scope.decorators.length > 0 && !(scope.isKept && scope.docstring)) return undefined;
  const value = ownMember(scope, "__doc__");
  if (value === undefined) return null;
  return isConstant(value) ? (asText(value, scope.code.version) ?? null) : undefined;
}

function classDoc(type: ClassInfo): string | null | undefined {
  for (const base of getmro(type).slice(1)) {
    const doc =
      base.kind === "class" ? ownDoc(base) : base.kind === "builtin" && base.name === "object" ? null : undefined;
    if (doc !== null) return doc;
  }
  return null;
}

function methodDoc({ name, role }: FunctionInfo, type: ClassInfo): string | null | undefined {
  // Python finds the class of a function by its qualified name, and a private method not at all.
  if ((type.qualname.includes("<locals>") && role !== "classmethod") || !type.storedNames.has(name)) return null;
  const mayBeBuiltIn = (base: ClassReference): boolean =>
    base.kind !== "class" && (!addsNothing(base) || /^(__.*__|mro|register)$/.test(name));
  for (const base of getmro(type).slice(1)) {
    const member = base.kind === "class" ? classMember(base, name) : undefined;
    if (member === undefined && (base.kind === "class" ? getmro(base) : [base]).some(mayBeBuiltIn)) return undefined;
    if (member === undefined) continue;
    const doc = member instanceof FunctionInfo ? ownDoc(member) : undefined;
    if (doc !== null) return doc;
  }
  return null;
}

function inheritedDoc(scope: ScopeInfo): string | null | undefined {
  if (scope.kind === "module" || !scope.code.version.features.inheritsDocstrings) return null;
  if (scope.kind === "class") return classDoc(scope);
  return scope.parent?.kind === "class" ? methodDoc(scope, scope.parent) : null;
}

/** As `inspect.getdoc`: cleaned, and inherited if need be. It is `null` for none, and `undefined` if not known. */
export function getdoc(scope: ScopeInfo): string | null | undefined {
  expectArgument("getdoc", scope, "scope");
  const own = ownDoc(scope);
  const doc = own === null ? inheritedDoc(scope) : own;
  return typeof doc === "string" ? cleandoc(doc, scope.code.version) : doc;
}

/**
 * As `inspect.getsourcelines`, as a `Source`, which holds the number of its first line. It is `undefined` where
 * `inspectCode` got no source, or the definition is not at its line there.
 */
export function getsourcelines(scope: ScopeInfo): Source | undefined {
  expectArgument("getsourcelines", scope, "scope");
  return scope.shared.source?.textOf(scope.code);
}

/** As `inspect.getsource`, or `undefined` as for `getsourcelines`. */
export function getsource(scope: ScopeInfo): string | undefined {
  expectArgument("getsource", scope, "scope");
  return getsourcelines(scope)
    ?.lines.map((line) => `${line}\n`)
    .join("");
}

const isFiller = (line: string): boolean => /^\s*#?\s*$/.test(line);

function leadingComments(lines: readonly string[]): string[] {
  const start = lines.findIndex((line, at) => !isFiller(line) && !(at === 0 && line.startsWith("#!")));
  const end = lines.findIndex((line, at) => at >= start && !line.startsWith("#"));
  return start < 0 ? [] : lines.slice(start, end < 0 ? undefined : end).map(expandTabs);
}

function commentsAbove(source: Source, line: number): string[] {
  const margin = expandTabs(source.line(line) ?? "").search(/\S/);
  const comments: string[] = [];
  for (let at = line - 1; at >= source.firstLine; at--) {
    const text = expandTabs(source.line(at) as string);
    if (text.search(/\S/) !== margin || text[margin] !== "#") break;
    comments.push(text.slice(margin));
  }
  const isText = (comment: string): boolean => !isFiller(comment);
  return comments.slice(Math.max(0, comments.findIndex(isText)), comments.findLastIndex(isText) + 1).reverse();
}

/**
 * As `inspect.getcomments`: the comments right above a definition, or at the top of a module. It is `null` for none,
 * and `undefined` as for `getsourcelines`.
 */
export function getcomments(scope: ScopeInfo): string | null | undefined {
  expectArgument("getcomments", scope, "scope");
  const { source } = scope.shared;
  if (!source || !getsourcelines(scope)) return undefined;
  const comments = scope.kind === "module" ? leadingComments(source.lines) : commentsAbove(source, scope.line);
  return comments.length > 0 ? `${comments.join("\n")}\n` : null;
}
