// The wheel format: a zip of the files to install, and a folder that describes them.
import { createHash } from "node:crypto";
import { type Zippable, zipSync } from "fflate";

export interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly keywords: readonly string[];
}

export interface WheelFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly isExecutable?: boolean;
}

export interface WheelContent {
  readonly manifest: Manifest;
  readonly readme: string;
  /** A platform tag, such as `win_amd64`. */
  readonly platform: string;
  readonly files: readonly WheelFile[];
  readonly licenses: readonly WheelFile[];
}

const UNIX = 3;
/** Fixed, so that the same files give the same wheel. */
const FILE_TIME = new Date(2020, 0, 1);
const PRERELEASES: Readonly<Record<string, string>> = { alpha: "a", beta: "b", rc: "rc" };

function pythonVersionOf(version: string): string {
  const [, release, stage, count] = /^(\d+\.\d+\.\d+)(?:-(alpha|beta|rc)\.(\d+))?$/.exec(version) ?? [];
  if (!release) throw new Error(`the version ${version} has no form that pip understands`);
  return stage ? release + PRERELEASES[stage] + count : release;
}

const csvField = (text: string): string => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export function packWheel({ manifest, readme, platform, files, licenses }: WheelContent): WheelFile {
  const version = pythonVersionOf(manifest.version);
  const info = `${manifest.name}-${version}.dist-info`;
  const tag = `py3-none-${platform}`;
  const infoFile = (name: string, lines: readonly string[]): WheelFile => ({
    name: `${info}/${name}`,
    bytes: Buffer.from(`${lines.join("\n")}\n`),
  });
  const recorded: WheelFile[] = [
    ...files,
    ...licenses.map(({ name, bytes }) => ({ name: `${info}/licenses/${name}`, bytes })),
    infoFile("METADATA", [
      "Metadata-Version: 2.1",
      `Name: ${manifest.name}`,
      `Version: ${version}`,
      `Summary: ${manifest.description}`,
      `Keywords: ${manifest.keywords.join(",")}`,
      "License: MIT; Node.js and the libraries that it carries have their own licences",
      "Classifier: Programming Language :: Python :: 3",
      "Classifier: Topic :: Software Development :: Disassemblers",
      "Classifier: Typing :: Typed",
      "Requires-Python: >=3.8",
      "Description-Content-Type: text/markdown",
      "",
      readme,
    ]),
    infoFile("WHEEL", ["Wheel-Version: 1.0", "Generator: pyckit", "Root-Is-Purelib: false", `Tag: ${tag}`]),
    infoFile("entry_points.txt", ["[console_scripts]", "pyckit = pyckit.__main__:main"]),
  ];
  const record = recorded.map(
    ({ name, bytes }) =>
      `${csvField(name)},sha256=${createHash("sha256").update(bytes).digest("base64url")},${bytes.length}`,
  );
  const entries: Zippable = {};
  for (const { name, bytes, isExecutable } of [...recorded, infoFile("RECORD", [...record, `${info}/RECORD,,`])])
    entries[name] = [bytes, { os: UNIX, attrs: (isExecutable ? 0o100755 : 0o100644) * 2 ** 16, mtime: FILE_TIME }];
  return { name: `${manifest.name}-${version}-${tag}.whl`, bytes: zipSync(entries) };
}
