// The little that must be known of a module to place it. A module that cannot be read tells nothing.
import { readPyc, readPycHeader } from "../code/pyc.js";
import { PyckitError } from "../errors.js";
import type { Member } from "../input/containers/members.js";
import { scan } from "../inspect/scan.js";
import { asText } from "../inspect/values.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Version } from "../versions/version.js";

export interface ModuleFacts {
  /** The top-level modules that it imports by their full names. */
  readonly imports: ReadonlySet<string>;
  /** Whether it has `if __name__ == "__main__"`. */
  readonly isRunnable: boolean;
  /** The path of the source that it was compiled from. */
  readonly filename: string | undefined;
  /** What it stores as `__version__` or `version`. */
  readonly release: string | undefined;
}

export function unlessUnreadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof PyckitError) return undefined;
    throw error;
  }
}

export const isModule = ({ kind }: Member): boolean => kind === "bytecode" || kind === "source";

export const textOf = (member: Member): string | undefined =>
  unlessUnreadable(() => new TextDecoder().decode(member.read()));

export function jsonOf(member: Member): Readonly<Record<string, unknown>> {
  try {
    return Object(JSON.parse(textOf(member) ?? ""));
  } catch {
    return {};
  }
}

export const versionOf = (member: Member): Version | undefined =>
  member.kind === "bytecode" ? unlessUnreadable(() => readPycHeader(member.read()).version) : undefined;

const RELEASE = /^\d+(\.\d+)+([.-]?(a|b|rc|post|dev)\d*)*$/;

function factsOfCode(module: CodeObject): ModuleFacts {
  const sites = [...module.walk()].flatMap((code) => scan(code).imports);
  const strings = module.consts.flatMap((value) => asText(value, module.version) ?? []);
  const releases = strings.filter((text) => RELEASE.test(text));
  const storesRelease = ["__version__", "version"].some((name) => scan(module).stores.has(name));
  return {
    imports: new Set(sites.filter(({ level }) => level === 0).map(({ module }) => module.split(".")[0])),
    isRunnable: module.names.includes("__name__") && strings.includes("__main__"),
    filename: module.filename,
    release: storesRelease && releases.length === 1 ? releases[0] : undefined,
  };
}

function factsOfSource(text: string): ModuleFacts {
  const lines = [...text.matchAll(/^[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([^#;\n]+))/gm)];
  const imports = lines.flatMap(([, one, list]) => one ?? list.split(",").map((item) => /\w*/.exec(item.trim())?.[0]));
  const release = /^(?:__version__|version)\b[^"'\n]*["']([^"'\n]+)["']/m.exec(text)?.[1];
  return {
    imports: new Set(imports),
    isRunnable: /^if\b.*["']__main__["']/m.test(text),
    filename: undefined,
    release: RELEASE.test(release ?? "") ? release : undefined,
  };
}

const known = new WeakMap<Member, ModuleFacts>();

export function factsOf(member: Member): ModuleFacts {
  const facts =
    known.get(member) ??
    (member.kind === "bytecode"
      ? (unlessUnreadable(() => factsOfCode(readPyc(member.read()).code)) ?? factsOfSource(""))
      : factsOfSource(textOf(member) ?? ""));
  known.set(member, facts);
  return facts;
}
