import { groupBy } from "../../group.js";
import { type InputOptions, plainCommand, wholeNumber } from "../command.js";
import { aboutInput, UsageError } from "../errors.js";
import { safeName } from "../terminal.js";

export interface RestoreFlags extends Pick<InputOptions, "opcodes" | "saveOpcodes" | "opcodeTable"> {
  readonly output?: string;
  readonly all?: boolean;
  readonly check: boolean;
  readonly keepLines?: boolean;
  readonly python?: string | undefined;
  readonly force?: boolean;
  readonly json?: boolean;
  readonly jobs?: number;
  readonly quiet?: boolean;
}

export default plainCommand<RestoreFlags>({
  summary: "Turn a frozen program, a package or old caches back into a project that runs",
  operands: "INPUT -o DIR",
  examples: ["pyckit restore dist/app.exe -o app", "pyckit restore image.tar -o app --all"],
  options: [
    { flags: "-o, --output <dir>", help: "write the project into this folder" },
    { flags: "--all", help: "also restore the third-party packages" },
    { flags: "--no-check", help: "do not compile the source and compare it with the bytecode" },
    { flags: "--keep-lines", help: "put each statement on the line that it was on" },
    { flags: "--python <version|path>", help: "the interpreter that checks the source" },
    {
      flags: "--opcodes <file|infer>",
      help: "undo renumbered opcodes, with a table or from the standard library in the input",
    },
    { flags: "--save-opcodes <file>", help: "write that table as JSON" },
    { flags: "--force", help: "allow replacing files" },
    { flags: "--json", help: "print the overview, in full, as one line of JSON" },
    { flags: "-j, --jobs <n>", help: "threads (default: by the amount of work)", parse: wholeNumber(1, 256) },
    { flags: "-q, --quiet", help: "no notes, progress or overview" },
  ],
  async run({ options, inputs }, context): Promise<number> {
    const { output, json, quiet } = options;
    if (inputs.length !== 1 || !output || output === "-") {
      throw new UsageError("give one input and a folder to write, as in `pyckit restore app.exe -o app`");
    }
    const [{ readProgram }, { writeProject }, { overviewRecord, overviewText }, { planProject, checkRestorable }] =
      await Promise.all([
        import("../program.js"),
        import("./restore/write.js"),
        import("../overview.js"),
        import("../../program/project.js"),
      ]);
    const [{ name }] = inputs;
    const located = await readProgram(inputs[0], output);
    const { program } = located;
    if (!quiet) for (const note of program.notes) context.warn(aboutInput(safeName(name), note));
    const project = planProject(program, options);
    checkRestorable(program, project, name);
    const all = { ...options, ...(await context.opcodeOptions(inputs, [], options)) };
    const { verdicts, judges, status } = await writeProject(project.files, { ...located, name, output }, all, context);
    const modules = project.files.filter(({ kind }) => kind === "bytecode" || kind === "source");
    if (json) {
      const records = modules.map((each) => ({
        file: each.file,
        verdict: verdicts.get(each),
        checkedWith: judges.get(each),
        member: each.member,
      }));
      context.printJson({ file: name, ...overviewRecord(program, project), modules: records });
    } else if (!quiet) {
      const counts = [...groupBy(modules, (each) => verdicts.get(each))].map(
        ([word, { length }]) => `${length} ${word}`,
      );
      const releases = [...new Set(judges.values())].sort().join(", ");
      const checked = releases && `; checked with Python ${releases}`;
      context.print(overviewText(program, project, output, counts.join(", ") + checked));
    }
    return status;
  },
});
