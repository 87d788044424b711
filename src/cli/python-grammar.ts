// Stands for @lezer/python in the command. The grammar is slow to load, and the printer seldom needs it.
type Grammar = typeof import("@lezer/python");

export const parser: Pick<Grammar["parser"], "parse"> = {
  parse: (...args) => (require("@lezer/python") as Grammar).parser.parse(...args),
};
