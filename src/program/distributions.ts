// What installers record beside a package: its name, version, modules and commands.

import { groupBy } from "../group.js";
import type { Call } from "./layouts/layout.js";
import { textOf } from "./module-facts.js";
import { baseName, isIdentifier, topOf } from "./paths.js";
import type { Placed } from "./placing.js";

export interface Distribution {
  readonly name: string;
  readonly version: string | undefined;
  /** The files of its record. */
  readonly files: readonly Placed[];
  /** Its top-level modules. */
  readonly modules: readonly string[];
  /** The normalised names of what it needs on every machine. */
  readonly requires: readonly string[];
  /** Also those that it needs on some machines, or for an extra. */
  readonly mayRequire: readonly string[];
  readonly commands: readonly Call[];
  /** Installed from a folder or a checkout, and not from an index. */
  readonly isLocal: boolean;
}

const RECORD_FOLDER = /^([^/]+\.(dist|egg)-info|EGG-INFO)(?=\/|$)/;
/** Only such text goes into requirements.txt or a launcher, where anything else could be an option or code. */
export const PLAIN_NAME = /^[a-z\d][\w.-]*$/i;
const PLAIN_VERSION = /^\d[\w.+!-]*$/;

export const normalized = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "_");

/** Reads `pkg.cli:main`. */
export function callOf(name: string, target: string): Call | undefined {
  const [module, attribute] = target.split(":").map((part) => part.trim());
  const isSound = [module, attribute ?? module].every((part) => part.split(".").every(isIdentifier));
  return isSound && PLAIN_NAME.test(name) ? { name, module, attribute } : undefined;
}

function commandsIn(text: string): Call[] {
  const sections = text.split(/^(?=\[)/m).filter((section) => /^\[(console|gui)_scripts\]/.test(section));
  const lines = sections.flatMap((section) => [...section.matchAll(/^([^=\s]+) *=([^[\n]+)/gm)]);
  const calls = lines.flatMap(([, name, target]) => callOf(name, target) ?? []);
  // The main command usually has the shortest name.
  return calls.sort((a, b) => a.name.length - b.name.length);
}

function distributionOf(folder: string, files: readonly Placed[]): Distribution[] {
  const texts = new Map<string, string | undefined>();
  // In the order in which they are stored.
  for (const { file, member } of files) texts.set(file === folder ? "PKG-INFO" : baseName(file), textOf(member));
  const text = (name: string): string => texts.get(name) ?? "";
  const metadata = (text("METADATA") || text("PKG-INFO")).split(/\r?\n\r?\n/, 1)[0];
  const fields = (key: string): string[] =>
    [...metadata.matchAll(new RegExp(`^${key}: *(.*)`, "gm"))].map(([, value]) => value.trim());
  const [folderName, folderVersion] = folder.replace(/\.\w+-info$/, "").split("-");
  const name = fields("Name")[0] ?? folderName;
  const version = fields("Version")[0] ?? folderVersion;
  if (!PLAIN_NAME.test(name)) return [];
  const paths = text("RECORD").match(/^[^,\n]+\.(py|pyc|so|pyd)(?=,)/gm) ?? [];
  const listed = [...paths.map(topOf), ...text("top_level.txt").split(/\s+/)];
  const modules = [...new Set(listed)].filter((module) => isIdentifier(module) && module !== "__pycache__");
  const namesIn = (lines: readonly string[]): string[] =>
    lines.flatMap((line) => /^[a-z\d][\w.-]*/i.exec(line)?.map(normalized) ?? []);
  return [
    {
      name,
      version: PLAIN_VERSION.test(version ?? "") ? version : undefined,
      files,
      modules: modules.length > 0 ? modules : [normalized(name)],
      requires: namesIn(fields("Requires-Dist").filter((line) => !line.includes(";"))),
      mayRequire: namesIn(fields("Requires-Dist")),
      commands: commandsIn(text("entry_points.txt")),
      // conda builds every package from a folder, and `setup.py develop` leaves its record in the project.
      isLocal:
        (/"(dir|vcs)_info"/.test(text("direct_url.json")) && !text("INSTALLER").startsWith("conda")) ||
        (files[0].rootKind === "project" && /^[^-]+\.egg-info$/.test(folder)),
    },
  ];
}

export function distributionsIn(placed: readonly Placed[]): Distribution[] {
  const folderOf = ({ file }: Placed): string | undefined => RECORD_FOLDER.exec(file)?.[0];
  const records = placed.filter((each) => folderOf(each) !== undefined && each.rootKind !== "freezer");
  return [...groupBy(records, (each) => each.root + folderOf(each)).values()].flatMap((files) =>
    distributionOf(folderOf(files[0]) as string, files),
  );
}
