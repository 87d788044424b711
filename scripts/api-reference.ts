// Writes docs/api.md from the doc comments in the built declarations: `npm run api`.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

interface Export {
  readonly name: string;
  /** The declaration file that holds it. */
  readonly file: string;
  /** Its name there, or `*` for the whole file. */
  readonly original: string;
}

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const DOC_COMMENT = /\/\*\*((?:(?!\*\/)[\s\S])*)\*\/\n/;
const read = (path: string): string => readFileSync(path, "utf8");

/** The heading and the page of the manual for each folder under src/, in the order of the reference. */
const TOPICS: readonly (readonly [folders: RegExp, title: string, page: string])[] = [
  [/^(dist|versions|marshal|code)$/, "Versions, values and code objects", "reading.md"],
  [/^input$/, "Inputs", "inputs.md"],
  [/^dis$/, "Disassembly", "disassembly.md"],
  [/^(ir|assemble|edit)$/, "Editing", "editing.md"],
  [/^verify$/, "Verifying", "verifier.md"],
  [/^formats$/, "Assembly text and JSON", "pyasm.md"],
  [/^graph$/, "Graphs", "graph.md"],
  [/^(builder|fold)$/, "Building", "builder.md"],
  [/^optimize$/, "Optimising", "optimizer.md"],
  [/^diff$/, "Comparing", "comparing.md"],
  [/^decompile$/, "Decompiling", "decompiler.md"],
  [/^inspect$/, "Inspection", "inspection.md"],
  [/^source$/, "Source text", "live-objects.md#source"],
  [/^runtime$/, "Interpreters", "runtime.md"],
];

function exportsOf(file: string): Export[] {
  const text = read(file);
  const own = [...text.matchAll(/^export (?:declare )?(?:abstract )?\w+ (\w+)/gm)].map(([, name]) => ({
    name,
    file,
    original: name,
  }));
  const passedOn = [...text.matchAll(/^export (?:type )?(\*(?: as \w+)?|\{[^}]*\}) from "(.*)\.js"/gm)].flatMap(
    ([, clause, path]) => {
      const target = join(dirname(file), `${path}.d.ts`);
      if (clause === "*") return exportsOf(target);
      const specifiers = clause
        .replace(/[{}]|\btype /g, "")
        .split(",")
        .filter((specifier) => specifier.trim());
      return specifiers.map((specifier): Export => {
        const [original, name = original] = specifier.trim().split(" as ");
        return { file: target, original, ...exportsOf(target).find((each) => each.name === original), name };
      });
    },
  );
  return [...own, ...passedOn];
}

/** The names of the parameters in a list that starts at `text[0]`. */
function parameterNames(text: string): string {
  let outer = "";
  let depth = 0;
  for (const character of text.replaceAll("=>", "")) {
    if (")]}>".includes(character) && --depth === 0 && character === ")") break;
    if (depth === 1) outer += character === "{" ? "{…}" : character;
    if ("([{<".includes(character)) depth++;
  }
  return outer
    .split(",")
    .map((parameter) => /([.\w]+|\{…\})\??/.exec(parameter)?.[0] ?? "")
    .join(", ");
}

function describe({ name, file, original }: Export): { cell: string; isType: boolean; summary: string } {
  if (original === "*") return { cell: name, isType: true, summary: "" };
  const declaration = (keywords: string): RegExpExecArray | null =>
    new RegExp(
      `(?:${DOC_COMMENT.source})?^(?:export )?(?:declare )?(?:abstract )?(${keywords}) ${original}\\b([^]*)`,
      "m",
    ).exec(read(file));
  const [, comment = "", keyword, rest] = declaration("class|function|const") ?? declaration("type|interface") ?? [];
  const sentence = /^.*?(?<!\b\d|e\.g)[.?](?= [A-Z`]|$)|^.*/.exec(comment.replace(/\s*\n\s*\*/g, "").trim())?.[0] ?? "";
  const isType = keyword === "type" || keyword === "interface";
  const parameters = isType ? undefined : /^(?:: )?(?:<[^(]*>)?(\(.*)/s.exec(rest ?? "")?.[1];
  const cell = keyword === "class" ? `class ${name}` : parameters ? `${name}(${parameterNames(parameters)})` : name;
  return { cell, isType, summary: sentence.replaceAll("|", "\\|") };
}

function table(exported: readonly Export[]): string {
  const described = exported.map(describe);
  const rows = described.filter(({ isType }) => !isType).map(({ cell, summary }) => `| \`${cell}\` | ${summary} |`);
  const types = described.filter(({ isType }) => isType).map(({ cell }) => `\`${cell}\``);
  return [
    "| export | what it is |",
    "| --- | --- |",
    ...rows,
    ...(types.length > 0 ? ["", `Types: ${types.sort().join(", ")}.`] : []),
  ].join("\n");
}

export function apiReference(): string {
  const entries: [string, { types?: string }][] = Object.entries(JSON.parse(read(join(ROOT, "package.json"))).exports);
  const sections = entries.flatMap(([path, { types }]) => {
    if (!types) return [];
    const exported = exportsOf(join(ROOT, types));
    const heading = `## \`${join("pyckit", path)}\``;
    if (basename(path) === "portable")
      return [
        `${heading}\n\nThe part of \`pyckit/runtime\` that needs no Node.js: all but finding and starting interpreters.`,
      ];
    const folderOf = ({ file }: Export): string => /dist[/\\](\w+)[/\\]/.exec(file.slice(ROOT.length))?.[1] ?? "dist";
    const topics = TOPICS.flatMap(([folders, title, page]) => {
      const within = exported.filter((each) => folders.test(folderOf(each)));
      return within.length > 0 ? [`### [${title}](${page})\n\n${table(within)}`] : [];
    });
    return [heading, ...topics];
  });
  const preface = `# API reference

Every export, by entry point. Each heading leads to its page of the manual, and the type declarations document every
member and option. All but \`pyckit/runtime\` also work in a browser. \`npm run api\` writes this page.`;
  return `${[preface, ...sections].join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(join(ROOT, "docs/api.md"), apiReference());
