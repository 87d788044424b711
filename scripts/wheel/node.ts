// The Node.js that the wheel carries: conda-forge's build, with each library that it loads and the system lacks.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { WheelFile } from "./archive.js";

export interface NodeRuntime {
  readonly release: string;
  /** The wheel's platform tag. */
  readonly platform: string;
  /** In `bin/` and `lib/`. */
  readonly files: readonly WheelFile[];
  readonly licenses: readonly WheelFile[];
}

/** A file of conda-meta/. */
interface CondaPackage {
  readonly name: string;
  readonly version: string;
  readonly license: string;
  readonly url: string;
  readonly depends: readonly string[];
  readonly files: readonly string[];
  readonly extracted_package_dir: string;
}

const NODE_PACKAGE = "nodejs=24";
const IS_WINDOWS = process.platform === "win32";
/** What every machine of the platform has. */
const SYSTEM_LIBRARY: Partial<Record<NodeJS.Platform, RegExp>> = {
  linux: /(^|\/)(linux-vdso|ld-linux[\w-]*|lib(c|m|dl|rt|pthread))\.so[.\d]*$/,
  darwin: /^\/(usr\/lib|System)\//,
  win32: /^\w:\\Windows\\/i,
};

function install(prefix: string): CondaPackage[] {
  const args = ["create", "--yes", "--quiet", "--prefix", prefix, "--override-channels", "-c", "conda-forge"];
  try {
    execFileSync("micromamba", [...args, NODE_PACKAGE], { stdio: "inherit" });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    throw new Error("the wheel's Node.js comes from conda-forge; put micromamba on the PATH to fetch it");
  }
  const records = readdirSync(join(prefix, "conda-meta")).filter((name) => name.endsWith(".json"));
  return records.map((name) => JSON.parse(readFileSync(join(prefix, "conda-meta", name), "utf8")));
}

/** The libraries that a Node.js has loaded once it runs. */
function librariesOf(executable: string): string[] {
  const script = "JSON.stringify(process.report.getReport().sharedObjects)";
  const env = { SystemRoot: process.env.SystemRoot };
  const paths: string[] = JSON.parse(execFileSync(executable, ["-p", script], { env, encoding: "utf8" }));
  return paths.map((path) => (existsSync(path) ? realpathSync(path) : path)).filter((path) => path !== executable);
}

function platformTag(packages: readonly CondaPackage[]): string {
  const needs = packages.flatMap(({ depends }) =>
    depends.flatMap((need) => /^__(?:glibc|osx) >=(\d+\.\d+)/.exec(need)?.[1] ?? []),
  );
  const [major, minor] = needs.sort((a, b) => b.localeCompare(a, "en", { numeric: true }))[0]?.split(".") ?? [];
  const isArm = process.arch === "arm64";
  if (IS_WINDOWS) return isArm ? "win_arm64" : "win_amd64";
  if (!major) throw new Error(`${NODE_PACKAGE} does not say which release of the system it needs`);
  if (process.platform === "linux") return `manylinux_${major}_${minor}_${isArm ? "aarch64" : "x86_64"}`;
  // From macOS 11 a tag names only the major release, so a minor one rounds up.
  return `macosx_${Number(major) + Number(minor !== "0")}_0_${isArm ? "arm64" : "x86_64"}`;
}

/** A note of the package's licence and origin, and the texts that it comes with. */
function licensesOf({ name, version, license, url, extracted_package_dir: root }: CondaPackage): WheelFile[] {
  const texts = ["info/licenses", "share/licenses"]
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => ({ name: `${name}/${entry.name}`, bytes: readFileSync(join(entry.parentPath, entry.name)) }));
  const note = `${name} ${version}, unchanged from conda-forge's ${basename(url)}, under the licence ${license}\n`;
  return [{ name: `${name}/ORIGIN`, bytes: Buffer.from(note) }, ...texts];
}

/** Runs the files from another place, to show that they need nothing else of this machine. */
function checkIndependence(files: readonly WheelFile[], folder: string): void {
  for (const { name, bytes } of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes, { mode: 0o755 });
  }
  const isAtHand = (path: string): boolean => path.startsWith(folder) || !!SYSTEM_LIBRARY[process.platform]?.test(path);
  const foreign = librariesOf(join(folder, files[0].name)).filter(
    (path) => !isAtHand(path.replace(/-2\.\d+\.so$/, ".so")),
  );
  if (foreign.length > 0) throw new Error(`Node.js would need these on the user's machine: ${foreign.join(", ")}`);
}

export function fetchNode(scratch: string): NodeRuntime {
  const prefix = join(realpathSync(scratch), "conda");
  const packages = install(prefix);
  const executable = join(prefix, IS_WINDOWS ? "node.exe" : "bin/node");
  const binaries = [executable, ...librariesOf(executable).filter((path) => path.startsWith(prefix))].map((path) => {
    const place = relative(prefix, path).replaceAll(sep, "/");
    const owner = packages.find(({ files }) => files.includes(place)) as CondaPackage;
    // As it was published: installing writes the prefix into a binary, as a place to read configuration from.
    return { path, owner, bytes: readFileSync(join(owner.extracted_package_dir, place)) };
  });
  // A wheel holds no links, so a library takes the name by which the others ask for it.
  const askedName = (path: string): string => {
    const aliases = readdirSync(dirname(path)).filter((name) => {
      const alias = join(dirname(path), name);
      return existsSync(alias) && realpathSync(alias) === path;
    });
    const isAskedFor = (name: string): boolean =>
      binaries.some((other) => other.path !== path && other.bytes.includes(`${name}\0`));
    return aliases.sort((a, b) => b.length - a.length).find(isAskedFor) ?? basename(path);
  };
  const files = binaries.map(({ path, bytes }) => ({
    name: IS_WINDOWS || path === executable ? `bin/${basename(path)}` : `lib/${askedName(path)}`,
    bytes,
    isExecutable: true,
  }));
  checkIndependence(files, join(dirname(prefix), "copy"));
  const owners = [...new Set(binaries.map(({ owner }) => owner))];
  return { release: owners[0].version, platform: platformTag(owners), files, licenses: owners.flatMap(licensesOf) };
}
