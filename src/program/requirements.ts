import { groupBy } from "../group.js";
import { normalized, PLAIN_NAME } from "./distributions.js";
import { knownDistribution } from "./known-libraries.js";
import type { Requirement } from "./model.js";
import { factsOf, isModule } from "./module-facts.js";
import { importsOf, type Unit } from "./owners.js";
import { isIdentifier } from "./paths.js";
import type { Placed } from "./placing.js";
import { isStdlibName } from "./stdlib.js";

/** Every environment has these, whether the program needs them or not. */
const ALWAYS_INSTALLED = ["pip", "setuptools", "wheel"];
const VERSION_MODULE = /^[^/]+(\/(__init__|_{0,2}version_{0,2}|__about__))?\.py$/;

const nameOf = ({ distribution, knownAs, name }: Unit): string => distribution?.name ?? knownAs ?? name;

/** Only the module with the distribution's own name, or its only module, speaks for it. */
function statedVersion(units: readonly Unit[]): string | undefined {
  const unit = units.length === 1 ? units[0] : units.find((each) => normalized(each.name) === normalized(nameOf(each)));
  const modules = unit?.files.filter(({ file, member }) => isModule(member) && VERSION_MODULE.test(file)) ?? [];
  const releases = new Set(modules.flatMap(({ member }) => factsOf(member).release ?? []));
  return releases.size === 1 ? [...releases][0] : undefined;
}

/** What the code imports and the input does not hold. */
function lacking(imported: ReadonlySet<string>, own: readonly Placed[]): Requirement[] {
  // Python 2 finds a module beside the one that imports it, and so does a test runner.
  const present = new Set(own.flatMap(({ file }) => file.split(/[/.]/)));
  const names = [...imported].filter((name) => isIdentifier(name) && !present.has(name) && !isStdlibName(name));
  return [...groupBy(names.sort(), (name) => knownDistribution(name, true) ?? name)].map(([name, modules]) => ({
    name,
    version: undefined,
    isGuessed: knownDistribution(modules[0], true) === undefined,
    modules,
  }));
}

/** `own` are the program's own modules. A frozen program holds all that it needs, so what it lacks is optional. */
export function findRequirements(units: readonly Unit[], own: readonly Placed[], isFrozen: boolean): Requirement[] {
  const imported = importsOf(own);
  const libraries = units.filter(({ owner }) => owner === "library");
  const declared = new Set(
    units.flatMap(({ owner, distribution }) => (owner === "own" && distribution?.requires) || []),
  );
  if (libraries.length === 0 && declared.size > 0) {
    return [...declared]
      .sort()
      .map((name) => ({ name: name.replaceAll("_", "-"), version: undefined, isGuessed: false, modules: [] }));
  }
  if (libraries.length === 0)
    return isFrozen ? [] : lacking(imported, [...own, ...units.flatMap(({ files }) => files)]);
  return [...groupBy(libraries, (unit) => normalized(nameOf(unit)))]
    .filter(([key, group]) => !ALWAYS_INSTALLED.includes(key) || group.some(({ name }) => imported.has(name)))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, group]) => ({
      name: nameOf(group[0]),
      version: group[0].distribution?.version ?? statedVersion(group),
      isGuessed: group.every(({ distribution, knownAs }) => !distribution && !knownAs),
      modules: [...new Set(group.map(({ name }) => name))],
    }));
}

export const requirementLine = ({ name, version }: Requirement): string => (version ? `${name}==${version}` : name);

/** A guessed name stays a comment, since on an index it may be somebody else's package. */
export function requirementsText(requirements: readonly Requirement[]): string {
  const lines = requirements.map((each) => {
    if (!each.isGuessed) return requirementLine(each);
    const line = PLAIN_NAME.test(each.name) ? requirementLine(each) : each.name.replace(/[^\w.-]/g, "_");
    return `# ${line}  (the name of a module; the input does not say which distribution has it)`;
  });
  return lines.map((line) => `${line}\n`).join("");
}
