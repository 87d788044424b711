import { qualifiedNames } from "../../../code/qualified-names.js";
import { PyckitError } from "../../../errors.js";
import { sourcePathOf } from "../../../input/names.js";
import { repr } from "../../../marshal/repr.js";
import { encodeLatin1 } from "../../../marshal/text.js";
import type { ProgramModule } from "../../../program/model.js";
import { type Mention, NameIndex } from "../../../program/names/index.js";
import { baseName } from "../../../program/paths.js";
import type { Input, InputOptions, InputSpec } from "../../command.js";
import type { Context } from "../../context.js";
import type { Entry } from "../../entry.js";
import { aboutInput, describeError } from "../../errors.js";
import { loadInput } from "../../load.js";
import { planInputs } from "../../plan.js";
import { readProgram } from "../../program.js";
import { safeName, stdout } from "../../terminal.js";
import type { FindFlags } from "../find.js";

type Options = FindFlags & InputOptions;
type Known = Pick<ProgramModule, "name" | "owner">;

/** Of a longer string, the text shows this much around the match. */
const MAX_SHOWN = 120;

const isLiteral = ({ kind }: Mention): boolean => kind === "string" || kind === "bytes";

function nameFromPath(path: string): string {
  const source = /\.py[co]$/i.test(path) ? sourcePathOf(path) : path;
  return source.replace(/(\/__init__)?\.\w+$/, "").replaceAll("/", ".");
}

/** What `restore` knows of a batch's modules, by the path of their source. A pipe cannot be read a second time. */
async function knownModules(spec: InputSpec): Promise<Map<string, Known>> {
  try {
    const located = spec.kind === "path" ? await readProgram(spec) : undefined;
    // A whole module would keep what was unpacked for it in memory.
    return new Map(located?.program.modules.map(({ member, name, owner }) => [nameFromPath(member), { name, owner }]));
  } catch (error) {
    if (error instanceof PyckitError) return new Map();
    throw error;
  }
}

/** A program's folder, or a package's own name, may stand before the path that the command line gives. */
function lookUp(known: ReadonlyMap<string, Known>, spec: InputSpec, { relative }: Entry): Known | undefined {
  const outer = baseName(spec.name.replaceAll("\\", "/").replace(/\/+$/, ""));
  return known.get(nameFromPath(relative)) ?? known.get(nameFromPath(`${outer}/${relative}`));
}

/** One for each line, as the compiler copies some code. */
function matchesIn({ module, code }: Input, name: string, pattern: RegExp, { names, strings }: Options): Mention[] {
  const inside = new Set(code.walk());
  const isWanted = [...qualifiedNames(module).keys()].map((each) => inside.has(each));
  const found = new Map<string, Mention>();
  for (const mention of new NameIndex([{ file: name, name, code: module }]).find(pattern)) {
    const { kind, path, line, functionIndex } = mention;
    const key = `${functionIndex} ${line} ${kind} ${path}`;
    const isOfKind = !names === !strings || isLiteral(mention) === Boolean(strings);
    // A module's name is no part of its code.
    if (isOfKind && isWanted[functionIndex] && kind !== "module" && !found.has(key)) found.set(key, mention);
  }
  return [...found.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
}

function describe(mention: Mention, pattern: RegExp, { module: { version } }: Input, { colors }: Context): string {
  const { kind, path, module, line } = mention;
  const from = path.length > MAX_SHOWN ? Math.max(0, path.search(pattern) - MAX_SHOWN / 3) : 0;
  const part = path.slice(from, from + MAX_SHOWN);
  const literal = kind === "bytes" ? repr(encodeLatin1(part), version) : repr(part, version).replace(/^u/, "");
  const text = `${from > 0 ? "…" : ""}${isLiteral(mention) ? literal : part}${from + MAX_SHOWN < path.length ? "…" : ""}`;
  const place = `${colors.magenta(safeName(module))}:${colors.green(line ?? "?")}`;
  return `${place}: ${safeName(mention.function)}: ${colors.dim(kind)} ${colors.bold(safeName(text))}`;
}

/** Prints what it finds module by module, and gives the exit status. */
export async function search(
  pattern: RegExp,
  specs: readonly InputSpec[],
  options: Options,
  context: Context,
): Promise<number> {
  let [searched, found, failed] = [0, 0, 0];
  const fail = (file: string, error: unknown): void => {
    const message = aboutInput(safeName(file), describeError(error));
    failed++;
    context.warn(message);
    if (options.json) context.printJson({ file, error: message });
  };
  for (const spec of specs) {
    const modules = await knownModules(spec);
    const plan = await planInputs([spec], options).catch((error: unknown) => fail(spec.name, error));
    const known = plan && (plan.isBatch || options.member) ? modules : new Map<string, Known>();
    for (const entry of plan?.entries ?? []) {
      const {
        name: module = spec.kind === "module" ? spec.name : nameFromPath(entry.relative || entry.name),
        // What has no place in a known program is the system's.
        owner = known.size === 0 ? "own" : undefined,
      } = lookUp(known, spec, entry) ?? {};
      if (stdout.isClosed || (options.own && owner !== "own")) continue;
      try {
        const say = (note: string): void => context.warn(aboutInput(safeName(entry.name), note));
        const input = await loadInput(entry.open(), options, context, say);
        const matches = matchesIn(input, module, pattern, options);
        searched++;
        found += matches.length;
        if (options.json) {
          const records = matches.map(({ file: _file, functionIndex: _index, ...rest }) => rest);
          context.printJson({ file: entry.name, module, matches: records });
        } else context.print(matches.map((match) => describe(match, pattern, input, context)).join("\n"));
      } catch (error) {
        fail(entry.name, error);
      }
    }
  }
  if (failed === 1 && searched === 0) return 2;
  return found > 0 && failed === 0 ? 0 : 1;
}
