// Runs the examples in the README and in docs/, page by page, in a scratch folder.
//   ```js        runs as a module and must succeed; an ```output block right after it must match what it prints
//   ```console   each `$ ` line runs in sh, and must print the lines below it
//   ```x file=F  is written to F first
// In expected output, `...` matches anything.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { apiReference } from "../scripts/api-reference.js";
import { COMMAND, scratch } from "./support/cli.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const pages = ["README.md", "CONTRIBUTING.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith(".md"),
);
const read = (page) => readFileSync(join(ROOT, page), "utf8");

const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w*)(?: file=(\S+))?\n([\s\S]*?)^```$/gm)].map(([, language, file, text]) => ({
    language,
    file,
    text,
  }));
const runs = ({ language, file }) => !file && (language === "js" || language === "console");

function expectOutput(actual, expected, what) {
  const tidy = (text) => `${text.replace(/[ \t]+$/gm, "").trimEnd()}\n`;
  const literal = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  const pattern = tidy(expected)
    .split(/(?<=^|\n) *\.\.\.\n|\.\.\./)
    .map(literal)
    .join("[^]*?");
  if (!new RegExp(`^${pattern}$`).test(tidy(actual))) expect(tidy(actual), what).toBe(tidy(expected));
}

function workplace() {
  const folder = scratch({ "package.json": '{ "type": "module" }' });
  cpSync(join(ROOT, "examples"), join(folder, "examples"), { recursive: true });
  cpSync(join(ROOT, "test/fixtures"), join(folder, "test/fixtures"), { recursive: true });
  const bin = join(folder, "node_modules/.bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/pyckit"));
  writeFileSync(join(bin, "pyckit"), `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`, { mode: 0o755 });
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH, NO_COLOR: "1" };
  return { cwd: folder, env, encoding: "utf8", input: "", timeout: 100_000 };
}

test.skipIf(process.platform === "win32").each(pages.filter((page) => blocksOf(page).some(runs)))(
  "the examples in %s work",
  (page) => {
    const options = workplace();
    const blocks = blocksOf(page);
    for (const [at, { language, file, text }] of blocks.entries()) {
      if (file) {
        mkdirSync(dirname(join(options.cwd, file)), { recursive: true });
        writeFileSync(join(options.cwd, file), text);
      } else if (language === "js") {
        writeFileSync(join(options.cwd, "example.mjs"), text);
        const { status, stdout, stderr } = spawnSync(process.execPath, ["example.mjs"], options);
        expect(status, `${text}\n${stderr}`).toBe(0);
        if (blocks[at + 1]?.language === "output") expectOutput(stdout, blocks[at + 1].text, text);
      } else if (language === "console") {
        for (const step of text.split(/^\$ /m).slice(1)) {
          const [command, ...expected] = step.split("\n");
          expectOutput(spawnSync("sh", ["-c", `exec 2>&1\n${command}`], options).stdout, expected.join("\n"), command);
        }
      }
    }
  },
  300_000,
);

const proseOf = (page) => read(page).replace(/^```[\s\S]*?^```$/gm, "");
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links in %s lead to files and headings of the installed package", (page) => {
  const packed = ["README.md", "LICENSE", ...JSON.parse(read("package.json")).files];
  const links = proseOf(page)
    .replace(/`[^`\n]*`/g, "")
    .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g);
  const broken = [...links].filter(([, path, anchor]) => {
    const target = path ? posix.join(posix.dirname(page), path) : page;
    if (!existsSync(join(ROOT, target)) || !packed.includes(target.split("/")[0])) return true;
    return anchor !== undefined && !anchorsOf(target).includes(anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the API reference is what `npm run api` writes", () => {
  expect(read("docs/api.md")).toBe(apiReference());
});
