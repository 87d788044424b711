// Modules that grow in one direction each, and the commands that are timed on them.

export interface Shape {
  readonly name: string;
  /** How many parts the larger module has. The smaller has a tenth. */
  readonly size: number;
  /** Each part is named by a number. */
  source(numbers: readonly number[]): string;
}

const shape = (name: string, size: number, head: string, part: (n: number) => string, tail = ""): Shape => ({
  name,
  size,
  source: (numbers) => head + numbers.map(part).join("") + tail,
});

const DEF = "def f(x):\n";

export const SHAPES: readonly Shape[] = [
  shape("try statements", 3000, DEF, (n) => ` try:\n  if x == ${n}: v${n} = g(x)\n except E${n}: return v${n}\n`),
  // Parsers refuse a much longer chain.
  shape("elif branches", 2000, `${DEF} if x: g()\n`, (n) => ` elif x == ${n}: g(${n})\n`),
  shape("early returns", 5000, DEF, (n) => ` if x == ${n}: return g(${n})\n`),
  shape("loops", 3000, DEF, (n) => ` for i in x:\n  if i == ${n}: break\n  g(i)\n`),
  shape("with statements", 2000, DEF, (n) => ` with g(${n}) as y: y.m()\n`),
  shape("straight statements", 10_000, DEF, (n) => ` x = g(x, ${n})\n`),
  shape("locals", 10_000, DEF, (n) => ` v${n} = g${n}(x.a${n})\n`),
  shape("globals and imports", 5000, "", (n) => `from m${n} import a${n}\nv${n} = a${n}.b\n`),
  shape("annotations", 5000, "", (n) => `v${n}: T = ${n}\n`),
  shape("functions", 5000, "", (n) => `def f${n}(x, y=${n}):\n return x + y\n`),
  shape("methods", 5000, "class C(B):\n", (n) => ` def m${n}(self):\n  self.a${n} = ${n}\n`),
  shape("classes", 3000, "", (n) => `class C${n}(B):\n a = ${n}\n`),
  shape("match statements", 2000, DEF, (n) => ` match x:\n  case ${n}: g()\n  case _: h()\n`),
  shape("except clauses", 2000, `${DEF} try: g()\n`, (n) => ` except E${n} as e: h(e)\n`),
  shape("closures", 2000, DEF, (n) => ` v${n} = g()\n def f${n}(): return v${n}\n`),
  shape("comprehensions", 2000, DEF, (n) => ` g([i + ${n} for i in x])\n`),
  shape("items of a constant", 50_000, "v = (\n", (n) => ` (${n}, "s${n}"),\n`, ")\n"),
  shape("items of a display", 10_000, "v = {\n", (n) => ` "k${n}": [g, ${n}],\n`, "}\n"),
  shape("operands of and and or", 3000, `${DEF} return (x\n`, (n) => `  or x.a${n} and g(${n})\n`, " )\n"),
  shape("tests of one if", 3000, `${DEF} if (x\n`, (n) => `  and (x.a${n} or g(${n}))\n`, " ): g()\n"),
];

/** The files that hold one module. `changed` has another number in every hundredth part. */
export type Files = Readonly<Record<"pyc" | "changed" | "pyasm" | "json" | "folder", string>>;

export interface Task {
  readonly name: string;
  readonly command: string;
  readonly options: (files: Files) => object;
  readonly operands: (files: Files) => readonly string[];
}

function task(name: string, options: object = {}, operands: Task["operands"] = ({ pyc }) => [pyc]): Task {
  return { name, command: name.split(" ")[0], options: () => options, operands };
}

export const TASKS: readonly Task[] = [
  task("dis"),
  task("dis --format asm", { format: "asm" }),
  task("dis --format json", { format: "json" }),
  task("info --all", { all: true }),
  task("data"),
  task("cfg"),
  task("cfg --format dot", { format: "dot", depths: true, dominators: true }),
  task("cfg --format svg", { format: "svg" }),
  task("asm of .pyasm", {}, ({ pyasm }) => [pyasm]),
  task("asm of JSON", {}, ({ json }) => [json]),
  task("verify"),
  task("optimize"),
  task("optimize --aggressive", { aggressive: true }),
  task("diff", {}, ({ pyc, changed }) => [pyc, changed]),
  task("decompile --no-check", { check: false }),
  task("decompile"),
  { ...task("restore --no-check"), options: ({ folder }) => ({ output: folder, check: false, force: true }) },
  task("find", {}, ({ pyc }) => ["[a-z]", pyc]),
];
