import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { stripVTControlCharacters as plain } from "node:util";
import fc from "fast-check";
import { createColors } from "picocolors";
import { describe, expect, test } from "vitest";
import { highlight } from "../../src/cli/highlight.js";
import { dis } from "../../src/index.js";
import { COMMAND, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";

const SAMPLE = resolve("test/fixtures/3.12/control_flow.pyc");
const UNSET = {
  NO_COLOR: undefined,
  FORCE_COLOR: undefined,
  COLUMNS: undefined,
  PAGER: undefined,
  LESS: undefined,
  PYCKIT_PAGER: undefined,
};
const has = (program: string) => process.platform !== "win32" && !spawnSync(program, ["--version"]).error;
const hasTerminal = process.platform === "linux" && has("script");

/** Runs a line of shell on a terminal of 24 rows, where `pyckit` is the command. */
function onTerminal(line: string, env = {}, cwd = scratch()) {
  const start = `stty rows 24 cols 80; pyckit() { "${process.execPath}" "${COMMAND}" "$@"; }`;
  const { stdout, status } = spawnSync("script", ["-qec", `${start}; ${line}`, "/dev/null"], {
    cwd,
    env: { ...process.env, ...UNSET, SHELL: "/bin/sh", TERM: "xterm", ...env },
    encoding: "utf8",
  });
  return { screen: stdout.replaceAll("\r", ""), status };
}

describe("colour", () => {
  test.each([
    [["decompile", "--no-check"], "\x1b[35mdef\x1b[39m \x1b[34msearch\x1b[39m("],
    [["dis", "--format", "asm"], "\x1b[34mLOAD_CONST\x1b[39m              \x1b[32m'Guard'\x1b[39m"],
    [["dis"], "\x1b[34mRESUME"],
  ])("%j is highlighted, and otherwise the same", (args, sample) => {
    const { stdout } = pyckit([...args, "--color", SAMPLE], { env: UNSET });
    expect(stdout).toContain(sample);
    expect(plain(stdout)).toBe(pyckit([...args, SAMPLE], { env: UNSET }).stdout);
  });

  test.each([
    [["dis"], { FORCE_COLOR: "1" }, true],
    [["dis"], { FORCE_COLOR: "0" }, false],
    [["dis"], { FORCE_COLOR: "1", NO_COLOR: "1" }, false],
    [["dis", "--color", "always"], { NO_COLOR: "1" }, true],
    [["dis", "--color=never"], { FORCE_COLOR: "1" }, false],
    [["dis", "--no-color"], { FORCE_COLOR: "1" }, false],
    [["--color=always", "dis"], {}, true],
    [["dis", "--color", "--json"], {}, false],
  ])("%j with %j", (args, env, isColored) => {
    const { status, stdout } = pyckit([...args, SAMPLE], { env: { ...UNSET, ...env } });
    expect([status, /\[\d+m/.test(stdout)]).toEqual([0, isColored]);
  });

  test("a file gets none", () => {
    const cwd = scratch();
    pyckit(["decompile", "--no-check", "--color", SAMPLE, "-o", "out.py"], { cwd });
    expect(readFileSync(join(cwd, "out.py"), "utf8")).toBe(pyckit(["decompile", "--no-check", SAMPLE]).stdout);
  });

  test("highlighting adds nothing but colours, to any text", async () => {
    const pieces = ["def ", "f'{", "}", '"""', "'", "\\", "\n", "    ", "#", "@ 1", ".line", "NOP", "L1:", "é", "1.5"];
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((parts) => parts.join(""));
    const isKept = async (text, extension) => plain(await highlight(text, extension, createColors(true))) === text;
    await fc.assert(fc.asyncProperty(texts, fc.constantFrom(".py", ".pyasm"), isKept), { seed: 1, numRuns: 300 });
  });
});

describe("--explain", () => {
  test.each(["2.7", "3.12", "3.13"])("wraps between words on %s", (version) => {
    const { code } = loadFixture(version, "control_flow");
    const words = (text: string) => text.split(/[\s#]+/);
    for (const width of [60, 80, 120]) {
      const wrapped = dis(code, { explain: true, showOffsets: width === 120, width });
      expect(words(wrapped)).toEqual(words(dis(code, { explain: true, showOffsets: width === 120 })));
      const comments = wrapped.split("\n").filter((line) => line.includes(" # "));
      expect(width - Math.max(...comments.map(({ length }) => length))).toBeOneOf([0, 1, 2]);
    }
  });

  test.skipIf(!hasTerminal)("takes the width of the terminal", () => {
    const { screen } = onTerminal(`pyckit dis --explain --no-pager --depth 0 ${SAMPLE}`);
    const comments = plain(screen)
      .split("\n")
      .filter((line) => line.includes(" # "));
    expect(comments.length).toBeGreaterThan(20);
    expect(comments.filter(({ length }) => length > 80)).toEqual([]);
  });
});

describe.skipIf(!hasTerminal)("the pager", () => {
  const recorder = { PAGER: '{ echo "$LESS"; cat; } > paged' };
  const listing = () => pyckit(["dis", SAMPLE]).stdout;

  test("gets long output, in colour, with git's options for less", () => {
    const cwd = scratch();
    expect(onTerminal(`pyckit dis ${SAMPLE}`, recorder, cwd)).toEqual({ screen: "", status: 0 });
    const paged = readFileSync(join(cwd, "paged"), "utf8");
    expect(paged).toContain("\x1b[34m");
    expect(plain(paged)).toBe(`FRX\n${listing()}`);
  });

  test.each([
    [`verify ${SAMPLE}`, {}],
    [`dis --no-pager ${SAMPLE}`, {}],
    [`--no-pager dis ${SAMPLE}`, {}],
    [`dis ${SAMPLE} | cat`, {}],
    [`dis ${SAMPLE}`, { PYCKIT_PAGER: "" }],
  ])("is left out of `%s` with %j", (args, env) => {
    const cwd = scratch();
    expect(onTerminal(`pyckit ${args}`, { ...recorder, ...env }, cwd).screen).toMatch(/ok\n|RESUME/);
    expect(existsSync(join(cwd, "paged"))).toBe(false);
  });

  test("loses nothing if it is missing", () => {
    expect(plain(onTerminal(`pyckit dis ${SAMPLE}`, { PAGER: "no-such-pager" }).screen)).toContain(listing());
  });

  test("may be left early, and messages and the status come after it", () => {
    const { screen, status } = onTerminal(`pyckit dis missing.pyc ${SAMPLE}`, { PAGER: "head -n 1" });
    expect(screen).toMatch(/^==> .* <==\npyckit: missing.pyc: cannot read it/);
    expect(status).toBe(1);
  });
});

describe("completion", () => {
  const CASES = [
    ["de", ["decompile"]],
    ["dis --expl", ["--explain"]],
    ["cfg --format ", ["dot", "mermaid", "svg", "text"]],
    ["dis --python 3.12", ["3.12"]],
    ["dis sam", ["sample.pyc"]],
    ["opcode LOAD_FAST_C", ["LOAD_FAST_CHECK"]],
    ["completion ", ["bash", "fish", "zsh"]],
  ] as const;
  const folderFor = (shell: string) => scratch({ "sample.pyc": "", _pyckit: pyckit(["completion", shell]).stdout });
  const run = (shell, args, cwd) => spawnSync(shell, args, { cwd, encoding: "utf8", timeout: 60_000 }).stdout;
  const found = (output: string) => [...new Set(output.match(/^[^\s]+/gm))].sort();

  test.skipIf(!has("bash"))("bash completes", () => {
    const cwd = folderFor("bash");
    const complete = `. ./_pyckit; COMP_WORDS=(pyckit "$@"); COMP_CWORD=$#
      _pyckit pyckit "\${COMP_WORDS[$#]}" "\${COMP_WORDS[$# - 1]}"; printf '%s\\n' "\${COMPREPLY[@]}"`;
    for (const [line, words] of CASES)
      expect(found(run("bash", ["-c", complete, "-", ...line.split(" ")], cwd))).toEqual(words);
  });

  test.skipIf(!has("fish"))("fish completes", () => {
    const cwd = folderFor("fish");
    for (const [line, words] of CASES)
      expect(found(run("fish", ["-N", "-c", `source _pyckit; complete -C 'pyckit ${line}'`], cwd))).toEqual(words);
  });

  test.skipIf(!has("zsh")).each(["fpath+=$PWD; compinit -u -D", "compinit -u -D; source ./_pyckit"])(
    "zsh completes after %s",
    (setUp) => {
      // Only the line editor of an interactive shell completes. Ctrl-X inserts every match, and the line is then echoed.
      const session = `zmodload zsh/zpty; zpty shell zsh -fi
      zpty -w shell 'autoload compinit; ${setUp}; pyckit() { print -l -- $@ END$((1+1)) >> typed }'
      zpty -w shell 'zle -C all complete-word _all; _all() { _main_complete; compstate[insert]=all }; bindkey -e "^T" all'
      for line in "$@"; do zpty -w shell "pyckit $line"$'\\x14'; done
      zpty -w shell exit; zpty -r shell > /dev/null; cat typed`;
      const output = run("zsh", ["-fc", session, "-", ...CASES.map(([line]) => line)], folderFor("zsh"));
      const completed = output.split("END2\n").slice(0, -1);
      expect(
        completed.map((words, at) =>
          words
            .trim()
            .split("\n")
            .slice(CASES[at][0].split(" ").length - 1)
            .sort(),
        ),
      ).toEqual(CASES.map(([, words]) => words));
    },
  );

  test("every command and flag of the help is in each script", () => {
    const commands = pyckit(["--help"]).stdout.match(/(?<=^ {2})[a-z]+/gm) as string[];
    const flags = commands.flatMap((name) => pyckit([name, "--help"]).stdout.match(/(?<=^ {2}(-\w, )?--)[\w-]+/gm));
    expect(flags).toContain("show-caches");
    for (const shell of ["bash", "zsh", "fish"]) {
      const words = new Set(pyckit(["completion", shell]).stdout.match(/\w[\w-]*/g));
      expect([...commands, ...flags].filter((word) => !words.has(word as string))).toEqual([]);
    }
  });

  test("another shell is refused", () => {
    expect(pyckit(["completion", "csh"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("bash, zsh, fish"),
    });
  });
});
