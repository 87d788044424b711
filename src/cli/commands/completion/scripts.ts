// Writes the completions of each shell from one description of the commands.

/** What can stand in one place of a command line. */
export interface Words {
  readonly words: readonly string[];
  readonly hasFiles: boolean;
}

export interface Flag {
  readonly names: readonly string[];
  readonly help: string;
  /** `undefined` where it takes no value. */
  readonly values: Words | undefined;
}

export interface Completable {
  readonly name: string;
  readonly summary: string;
  readonly flags: readonly Flag[];
  readonly operands: Words;
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function bash(commands: readonly Completable[]): string {
  const offer = ({ words, hasFiles }: Words): string => `words=${quoted(words.join(" "))}${hasFiles ? " files=1" : ""}`;
  const cases = commands.flatMap(({ name, flags, operands }) => [
    ...flags.flatMap(({ names, values }) =>
      values ? `${names.map((flag) => `${name},${flag},*`).join("|")}) ${offer(values)} ;;` : [],
    ),
    `${name},*,-*) words=${quoted(flags.flatMap(({ names }) => names).join(" "))} ;;`,
    `${name},*) ${offer(operands)} ;;`,
  ]);
  return `_pyckit() {
  local word=$2 before=$3 words= files= match
  # Bash splits --flag=value into three words.
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=\${COMP_WORDS[COMP_CWORD - 2]}; fi
  if ((COMP_CWORD == 1)); then
    words=${quoted([...commands.map(({ name }) => name), "--help", "--version"].join(" "))}
  else
    case \${COMP_WORDS[1]},$before,$word in
      ${cases.join("\n      ")}
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  if [[ $files ]]; then
    while IFS= read -r match; do COMPREPLY+=("$match"); done < <(compgen -f -- "$word")
  fi
}
complete -o filenames -F _pyckit pyckit`;
}

function zsh(commands: readonly Completable[]): string {
  const action = ({ words, hasFiles }: Words): string => {
    if (words.length === 0) return hasFiles ? "_files" : " ";
    return hasFiles ? `{compadd ${words.join(" ")}; _files}` : `(${words.join(" ")})`;
  };
  const specs = ({ names, help, values }: Flag): string[] =>
    names.map((name) => {
      const description = `[${help.replace(/[[\]:\\]/g, "\\$&")}]`;
      return `*${name}${values ? `${name.startsWith("--") ? "=" : "+"}${description}:value:${action(values)}` : description}`;
    });
  const cases = commands.map(({ name, flags, operands }) => {
    const all = [...flags.flatMap(specs), `*:operand:${action(operands)}`];
    return `${name}) _arguments -s -S : \\\n      ${all.map(quoted).join(" \\\n      ")} ;;`;
  });
  return `#compdef pyckit
_pyckit() {
  if ((CURRENT == 2)); then
    local -a subcommands=(
      ${commands.map(({ name, summary }) => quoted(`${name}:${summary}`)).join("\n      ")}
    )
    _describe command subcommands
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    ${cases.join("\n    ")}
  esac
}
# As a file in $fpath, this script is the body of the function.
if [[ $funcstack[1] == _pyckit ]]; then _pyckit "$@"; else compdef _pyckit pyckit; fi`;
}

function fish(commands: readonly Completable[]): string {
  const text = (value: string): string => `'${value.replace(/['\\]/g, "\\$&")}'`;
  const offer = ({ words, hasFiles }: Words): string =>
    `${hasFiles ? "-F" : "-f"}${words.length > 0 ? ` -a ${text(words.join(" "))}` : ""}`;
  const lines = commands.flatMap(({ name, summary, flags, operands }) => {
    const start = `complete -c pyckit -n '__pyckit_runs ${name}'`;
    return [
      `complete -c pyckit -n __fish_use_subcommand -f -a ${name} -d ${text(summary)}`,
      `${start} ${offer(operands)}`,
      ...flags.map(({ names, help, values }) => {
        const spelled = names.map((flag) => flag.replace(/^--/, "-l ").replace(/^-(.)$/, "-s $1")).join(" ");
        return `${start} ${spelled}${values ? ` -r ${offer(values)}` : ""} -d ${text(help)}`;
      }),
    ];
  });
  return `function __pyckit_runs
  set -l words (commandline -opc)
  test "$words[2]" = $argv[1]
end
${lines.join("\n")}`;
}

export const SCRIPTS: Readonly<Record<string, (commands: readonly Completable[]) => string>> = { bash, zsh, fish };
