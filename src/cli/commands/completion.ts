import { commands } from "pyckit:registry";
import type { Option } from "commander";
import { allVersions } from "../../versions/version.js";
import { optionsOf } from "../arguments.js";
import { type Command, plainCommand } from "../command.js";
import { UsageError } from "../errors.js";
import { type Completable, type Flag, SCRIPTS, type Words } from "./completion/scripts.js";

const SHELLS = Object.keys(SCRIPTS);

/** What an option's value can be, going by its choices or by the placeholder in its help. */
function valuesOf({ argChoices, flags, required, optional }: Option): Words | undefined {
  if (!required && !optional) return undefined;
  const words =
    argChoices ?? (/[<|[]version/.test(flags) ? allVersions.filter((each) => each.release === each).map(String) : []);
  return { words, hasFiles: /[<|[](path|file|dir|folder)/.test(flags) };
}

function describe(name: string, command: Command): Completable {
  const options = optionsOf(name, command).filter(({ hidden }) => !hidden);
  const flags = options.map((option): Flag => {
    const { short, long, description: help } = option;
    return { names: [short, long].filter((each) => each !== undefined), help, values: valuesOf(option) };
  });
  const words = command.kind === "plain" ? command.operandChoices?.() : undefined;
  const hasFiles = command.kind === "file" || (command.operands !== undefined && !words);
  const help: Flag = { names: ["-h", "--help"], help: "list the options", values: undefined };
  return { name, summary: command.summary, flags: [...flags, help], operands: { words: words ?? [], hasFiles } };
}

export default plainCommand({
  summary: "Print the script that makes a shell complete commands and options",
  operands: SHELLS.join("|"),
  examples: [
    'eval "$(pyckit completion bash)"    # in ~/.bashrc',
    'eval "$(pyckit completion zsh)"     # in ~/.zshrc, after compinit',
    "pyckit completion fish > ~/.config/fish/completions/pyckit.fish",
  ],
  operandChoices: () => SHELLS,
  async run({ operands }, context): Promise<number> {
    if (operands.length !== 1 || !SHELLS.includes(operands[0]))
      throw new UsageError(`completion takes the name of a shell: ${SHELLS.join(", ")}`);
    const all = await Promise.all([...commands].map(async ([name, load]) => describe(name, await load())));
    const operandsOfHelp = { words: [...commands.keys()], hasFiles: false };
    all.push({
      name: "help",
      summary: "List the commands, or the options of one",
      flags: [],
      operands: operandsOfHelp,
    });
    context.print(SCRIPTS[operands[0]](all));
    return 0;
  },
});
