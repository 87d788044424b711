// Decides whose each file is. A top-level module is the user's own unless something shows that it is not.

import { groupBy } from "../group.js";
import { LIBRARY_NAME } from "../input/names.js";
import type { Version } from "../versions/version.js";
import { type Distribution, normalized } from "./distributions.js";
import { isEverydayWord, knownDistribution } from "./known-libraries.js";
import type { Owner } from "./model.js";
import { factsOf, isModule, textOf } from "./module-facts.js";
import type { Placed } from "./placing.js";
import { isStdlib, isStdlibRemnant } from "./stdlib.js";

/** A top-level module with all the files under its name. */
export interface Unit {
  readonly name: string;
  readonly files: readonly Placed[];
  readonly distribution: Distribution | undefined;
  /** The name of its distribution, where it is a well-known library. */
  readonly knownAs: string | undefined;
  owner: Owner;
}

/** Fewer modules of the standard library in a project are copies that somebody put there on purpose. */
const FEWEST_OF_STDLIB = 5;
/** In bytes, as stored. */
const SMALLEST_LIBRARY = 3000;
const INSTALLERS = ["pip", "setuptools", "wheel"];
/** What freezers copy from the interpreter besides its modules. */
const INTERPRETER_FILE =
  /^(lib(python|tcl|tk)[^/]*|(python|vcruntime|msvc[rp]|ucrtbase|api-ms-win-|tcl|tk)[^/]*\.dll|Python3?|[^/]*\.manifest)$|^(_?tcl[\d.]*(_data)?|_?tk[\d.]*(_data)?|share\/t(cl|k)[\d.]*|Python3?\.framework|(lib|include)\/python\d[^/]*)\/|^Include\/pyconfig\.h$/;

const modulesOf = (files: readonly Placed[]): Placed[] => files.filter(({ member }) => isModule(member));

export const importsOf = (files: readonly Placed[]): Set<string> =>
  new Set(modulesOf(files).flatMap(({ member }) => [...factsOf(member).imports]));

function wasInstalled(files: readonly Placed[]): boolean {
  const [first] = modulesOf(files);
  if (files[0].rootKind === "site") return true;
  return first !== undefined && /[/\\](site|dist)-packages[/\\]/.test(factsOf(first.member).filename ?? "");
}

function findUnits(placed: readonly Placed[], distributions: readonly Distribution[], version?: Version): Unit[] {
  const recorded = new Map(distributions.flatMap((each) => each.modules.map((module) => [module, each])));
  const candidates = placed.filter(({ rootKind, role }) => /project|bundle|site/.test(rootKind) && role !== "script");
  // A project's `tests` is not the `tests` that some library installed.
  const groups = [...groupBy(candidates, ({ top, rootKind }) => `${rootKind === "site"} ${top}`).values()];
  const units = groups.flatMap((files): Unit[] => {
    const code = files.filter(({ role }) => role !== "data");
    if (code.length === 0) return [];
    const [{ top: name, rootKind }] = code;
    const knownAs = knownDistribution(name, code[0].file.includes("/"));
    const record = recorded.get(name);
    const isBeside = (record?.files[0].rootKind === "site") === (rootKind === "site");
    const distribution = isBeside || rootKind === "bundle" ? record : undefined;
    if (rootKind !== "site" && isStdlib(name, code, version)) {
      return [{ name, files, distribution, knownAs, owner: "stdlib" }];
    }
    const isLibrary = knownAs !== undefined || (distribution ? !distribution.isLocal : wasInstalled(code));
    return [{ name, files, distribution, knownAs, owner: isLibrary ? "library" : "own" }];
  });
  const inProject = units.filter(({ files }) => files[0].rootKind === "project");
  const holdsLibrary = inProject.filter(({ owner }) => owner === "stdlib").length >= FEWEST_OF_STDLIB;
  for (const unit of inProject) {
    if (!holdsLibrary && unit.owner === "stdlib") unit.owner = "own";
    else if (holdsLibrary && isStdlibRemnant(unit.name, unit.files, version)) unit.owner = "stdlib";
  }
  return units;
}

/** A module that has only its name to show is no library if it is tiny, or if it imports the program's modules. */
function reclaimNamesakes(units: readonly Unit[], scripts: readonly Placed[]): void {
  const unknown = units.filter(({ owner }) => owner === "own");
  const own = new Set([...(scripts.length > 0 ? reachedFrom(scripts, unknown) : unknown)].map(({ name }) => name));
  for (const unit of units) {
    const { name, files, owner, distribution } = unit;
    if (owner !== "library" || distribution || !isEverydayWord(name) || wasInstalled(files)) continue;
    const size = files.reduce((sum, { member }) => sum + member.size, 0);
    if (size < SMALLEST_LIBRARY || [...importsOf(files)].some((each) => own.has(each))) unit.owner = "own";
  }
}

/** The units among `among` that `start` imports, directly or through others of them. */
function reachedFrom(start: readonly Placed[], among: readonly Unit[]): Set<Unit> {
  const byName = groupBy(among, ({ name }) => name);
  const reached = new Set<Unit>();
  const follow = (files: readonly Placed[]): void => {
    for (const name of importsOf(files)) for (const unit of byName.get(name) ?? []) reached.add(unit);
  };
  if (among.length > 0) follow(start);
  for (const unit of reached) follow(unit.files);
  return reached;
}

/** A freezer also bundles what the libraries import. What they alone lead to is theirs. */
function disownDependencies(units: readonly Unit[], scripts: readonly Placed[]): void {
  const own = units.filter(({ owner, files }) => owner === "own" && files[0].rootKind === "bundle");
  const used = reachedFrom(scripts, own);
  const unused = own.filter((unit) => !used.has(unit) && !scripts.some(({ top }) => top === unit.name));
  const libraries = units.filter(({ owner }) => owner === "library").flatMap(({ files }) => files);
  const theirs = reachedFrom(libraries, unused);
  const plugins = unused.filter((unit) => !theirs.has(unit)).flatMap(({ files }) => files);
  const shared = reachedFrom(plugins, [...theirs]);
  for (const unit of theirs) if (!shared.has(unit)) unit.owner = "library";
}

/** Where everything is installed, as in a wheel, the program is what nothing else there requires. */
function adoptOutermost(units: readonly Unit[], distributions: readonly Distribution[], hasPython: boolean): void {
  const required = new Set([...INSTALLERS, ...distributions.flatMap(({ mayRequire }) => mayRequire)]);
  const libraries = units.filter(({ owner }) => owner === "library");
  const unrequired = libraries.filter(
    ({ name, distribution, knownAs }) => !required.has(normalized(distribution?.name ?? knownAs ?? name)),
  );
  const unknown = unrequired.filter(({ knownAs }) => knownAs === undefined);
  for (const unit of [unknown, unrequired, hasPython ? [] : libraries].find((list) => list.length > 0) ?? [])
    unit.owner = "own";
}

export interface Ownership {
  readonly units: readonly Unit[];
  ownerOf(placed: Placed): Owner;
}

/** `started` are the top-level modules that the input says it runs. */
export function findOwners(
  placed: readonly Placed[],
  distributions: readonly Distribution[],
  started: readonly string[],
  version: Version | undefined,
): Ownership {
  const units = findUnits(placed, distributions, version);
  const scripts = placed.filter(({ role }) => role === "script");
  const ownUnits = (): Unit[] => units.filter(({ owner }) => owner === "own");
  for (const unit of units) {
    if (unit.owner === "library" && unit.knownAs === undefined && started.includes(unit.name)) unit.owner = "own";
  }
  reclaimNamesakes(units, scripts);
  if (scripts.length > 0) disownDependencies(units, scripts);
  if (ownUnits().length === 0 && !scripts.some(({ rootKind }) => rootKind === "bundle")) {
    adoptOutermost(
      units,
      distributions,
      placed.some(({ rootKind }) => rootKind === "stdlib"),
    );
  }

  const ownRecords = new Set(ownUnits().map(({ distribution }) => distribution));
  for (const unit of units) if (unit.distribution && ownRecords.has(unit.distribution)) unit.owner = "own";
  const owners = new Map(units.flatMap(({ files, owner }) => files.map((file) => [file, owner])));
  for (const each of distributions) {
    const isOwn = ownRecords.has(each) || (each.isLocal && !units.some(({ distribution }) => distribution === each));
    for (const file of each.files) owners.set(file, isOwn ? "own" : "library");
  }

  let ownText: string | undefined;
  /** A shared library is the program's own if its code names it, as a call of `ctypes.CDLL` does. */
  function isNamed(file: string): boolean {
    const own = modulesOf([...scripts, ...ownUnits().flatMap(({ files }) => files)]);
    ownText ??= own.map(({ member }) => textOf(member)).join("\n");
    const stem = file.replace(LIBRARY_NAME, "");
    return ownText.includes(stem.length > 4 ? stem : file);
  }
  const hasNativeLibrary = placed.some((each) => each.role === "extension" && owners.get(each) === "library");
  const hasOwnExtension = placed.some((each) => each.role === "extension" && owners.get(each) === "own");

  function ownerOf(each: Placed): Owner {
    const { rootKind, file, role, top } = each;
    if (rootKind === "stdlib" || rootKind === "freezer") return rootKind;
    if (role === "script") return "own";
    const owner = owners.get(each) ?? (rootKind === "site" ? "library" : undefined);
    if (owner || rootKind !== "bundle") return owner ?? "own";
    if (INTERPRETER_FILE.test(file)) return "stdlib";
    if (file.includes("/")) return knownDistribution(top, true) || /^[^/]+[._]libs\//.test(file) ? "library" : "own";
    if (!LIBRARY_NAME.test(file) || hasOwnExtension || isNamed(file)) return "own";
    return hasNativeLibrary ? "library" : "stdlib";
  }
  return { units, ownerOf };
}
