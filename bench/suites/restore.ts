// A frozen program of 300 modules, a tenth of them its own, and a large image.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { frozenProgram, pyzArchive } from "../../test/support/archives.js";
import { type Bench, type Figure, inMilliseconds, runBatch, runPython } from "../harness.js";

const MODULES = 300;
const OWN_SHARE = 10;

function writeProgram({ library: { files, version } }: Bench, path: string): void {
  const chosen = files
    .toSorted((a, b) => Number(a.name.includes("/")) - Number(b.name.includes("/")))
    .slice(0, MODULES);
  const modules = chosen.map(({ name, pyc }, index) => {
    const isOwn = index % OWN_SHARE === 0;
    const dotted = isOwn ? `own.m${index}` : name.includes("/") ? `requests.m${index}` : name;
    return [dotted, readFileSync(pyc).subarray(version.headerSize)];
  });
  const archive = pyzArchive(version, Object.fromEntries(modules));
  writeFileSync(
    path,
    frozenProgram(version.name, [
      ["s", "main", readFileSync(files[0].pyc)],
      ["z", "PYZ.pyz", archive],
    ]),
  );
}

export default function suite(bench: Bench): Figure[] {
  const [program, image] = ["program", "image.tar"].map((name) => join(bench.scratch(), name));
  writeProgram(bench, program);
  const [restoring, decompiling] = ["restore", "decompile"].map(
    (command) => runBatch(bench, [command, program], 2, true).seconds,
  );
  runPython(bench.python, "make_image.py", image, "500", bench.library.pycFolder);
  const { seconds, megabytes } = runBatch(bench, ["restore", image], 1);
  return [
    {
      name: `restore of ${MODULES} modules, against decompile`,
      value: restoring / decompiling,
      unit: "x",
      atMost: 1,
      detail: `${inMilliseconds(restoring)} against ${inMilliseconds(decompiling)}`,
    },
    {
      name: `restore of a ${(statSync(image).size / 1e6).toFixed(0)} MB image, peak memory`,
      value: megabytes,
      unit: "MB",
      atMost: 400,
      detail: inMilliseconds(seconds),
    },
  ];
}
