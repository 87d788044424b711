// How inputs are laid out and whose their files are. Source stands in for bytecode where the kind makes no difference.
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { openProgram, planProject, restore, writePyc } from "../../src/index.js";
import { frozenProgram, py2exeProgram, pyzArchive } from "../support/archives.js";
import { bytesOf, debOf, imageOf, tarOf } from "../support/packing.js";
import { runtimeFor } from "../support/pythons.js";

const python = await runtimeFor("3.14");
const compiled = (source, filename = "m.py") => python.compile(source, { filename });
const pyc = async (source, filename?, mtime = 0) =>
  writePyc({ code: await compiled(source, filename), header: { kind: "timestamp", mtime, sourceSize: source.length } });

const MAIN = 'import shop\nif __name__ == "__main__":\n    shop.run()\n';
const folder = (files) => new Map(Object.entries(files).map(([name, content]) => [name, bytesOf(content)]));
const zip = (files) => zipSync(Object.fromEntries(folder(files)));
const written = (program, options?) =>
  planProject(program, options)
    .files.map(({ file }) => file)
    .filter((file) => file !== "requirements.txt")
    .sort();
const generated = (program, name) =>
  Buffer.from(
    planProject(program)
      .files.find(({ file }) => file === name)
      .read(),
  ).toString();
const record = (name, version, more = "") => ({
  [`${name}-${version}.dist-info/METADATA`]: `Name: ${name}\nVersion: ${version}\n${more}`,
  [`${name}-${version}.dist-info/RECORD`]: `${name}/__init__.py,,\n`,
});
const inside = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [prefix + name, content]));

/** A PyInstaller program with these modules. A name that ends in a dot is a package. */
async function frozen(main, modules, files = []) {
  const bare = await Promise.all(
    Object.entries(modules).map(async ([name, source]) => [name, (await pyc(source)).subarray(16)]),
  );
  return frozenProgram("3.14", [
    ["s", "pyiboot01_bootstrap", await pyc("")],
    ["s", "main", await pyc(main)],
    ["z", "PYZ.pyz", pyzArchive(python.version, Object.fromEntries(bare))],
    ...files.map(([name, content]) => ["x", name, bytesOf(content)]),
  ]);
}

describe("in a frozen program", () => {
  test("a module with a name from the standard library may be the user's", async () => {
    const real = await python.eval(
      '__import__("struct").__loader__.get_source("struct") or "_struct, _clearcache, pack_into, unpack_from, calcsize"',
    );
    const program = openProgram(
      await frozen("import calendar, struct, parser", {
        struct: real,
        calendar: "DAYS = 7",
        parser: "",
        "test.": "",
        "test.mine": "",
      }),
    );
    expect(written(program)).toEqual(["calendar.py", "main.py", "parser.py", "test/__init__.py", "test/mine.py"]);
    expect(program.modules.find(({ name }) => name === "struct").owner).toBe("stdlib");
  });

  test("what only a library imports is a library, and a plugin that nothing imports is the user's", async () => {
    const modules = {
      "requests.": '__version__ = "2.31.0"\nimport obscure, common',
      obscure: "import deeper",
      deeper: "",
      common: "",
      plugin: "import common",
    };
    const program = openProgram(await frozen("import requests", modules));
    expect(written(program)).toEqual(["common.py", "main.py", "plugin.py"]);
    expect(written(program, { all: true })).toContain("deeper.py");
    expect(generated(program, "requirements.txt")).toMatch(/^# deeper .*\n# obscure .*\nrequests==2.31.0\n$/);
  });

  test("a module with the everyday name of a library may be the user's", async () => {
    const large = `NOISE = "${fc.sample(fc.uuid(), 400)}"`;
    const modules = { "serial.": "", "rich.": `import settings\n${large}`, "click.": large, settings: "" };
    const program = openProgram(await frozen("import serial, rich, click, settings", modules));
    expect(written(program)).toEqual(["main.py", "rich/__init__.py", "serial/__init__.py", "settings.py"]);
  });

  test("extension modules and the shared libraries that the code names keep their places", async () => {
    const files = [
      ["libmine.so", "\x7fELF"],
      ["libssl.so.3", "\x7fELF"],
      ["_ssl.pyd", "MZ"],
      ["_tcl_data/init.tcl", ""],
      ["logo.zip", zip({ "a.png": "" })],
    ];
    expect(written(openProgram(await frozen('load("libmine.so")', {}, files)))).toEqual([
      "libmine.so",
      "logo.zip",
      "main.py",
    ]);
    const program = openProgram(
      await frozen("import shop", { "shop.": "" }, [["shop.fast.cp314-win_amd64.pyd", "MZ"]]),
    );
    expect(written(program)).toContain("shop/fast.cp314-win_amd64.pyd");
    expect(program.notes.join()).toMatch(/machine code/);
  });

  test("data keeps its name and content, whatever it looks like", async () => {
    const files = [
      ["plugin.dat", await pyc("x = 1")],
      ["cut.zip", zip({ "a.py": "" }).subarray(0, 50)],
      ["aux.txt", ""],
    ];
    const restored = await restore(await frozen("", {}, files));
    for (const [file, content] of files.slice(0, 2))
      expect(restored.files).toContainEqual(expect.objectContaining({ file, content: bytesOf(content) }));
    expect(restored.program.notes.join("\n")).toMatch(
      /not beside.*\ncut.zip is copied.*cut short.*\naux.txt is restored as aux_.txt/,
    );
  });

  test("a record cannot put an option into requirements.txt", async () => {
    const files = [
      ["six-1.dist-info/METADATA", "Name: --index-url=x\nVersion: 1\n"],
      ["idna-1.dist-info/METADATA", "Name: idna\nVersion: 1 --pre\n"],
    ];
    const program = openProgram(await frozen("import six, idna", { six: "", "idna.": "" }, files));
    expect(generated(program, "requirements.txt")).toBe("idna\nsix\n");
  });
});

describe("the layout of", () => {
  const expectShop = (input, freezer, entry = "main.py") => {
    const program = openProgram(input);
    expect(program).toMatchObject({ freezer, entryPoints: [entry], command: [entry] });
    expect(written(program)).toEqual([entry, "shop/__init__.py", "shop/prices.csv"].sort());
    return program;
  };
  const shop = { "shop/__init__.py": "import helper\n", "shop/prices.csv": "1\n" };
  const helper = { "helper/__init__.py": "", ...record("helper", "2.0") };

  test("PyInstaller's application for macOS", async () => {
    const files = {
      "MacOS/main": await frozen(MAIN, { "shop.": "" }),
      "Frameworks/python3.dll": "MZ",
      "Resources/shop/prices.csv": "",
      "Info.plist": "",
    };
    expectShop(zip(inside("Main.app/Contents/", files)), "PyInstaller");
  });

  test("a PyInstaller program that an extractor unpacked", async () => {
    const files = {
      "pyiboot01_bootstrap.pyc": await pyc(""),
      "main.pyc": await pyc(MAIN),
      "PYZ-00.pyz_extracted/shop/__init__.pyc": await pyc(""),
      "shop/prices.csv": "",
    };
    expectShop(folder(files), "PyInstaller");
  });

  test.each(["__main__app.pyc", "app__main__.pyc"])("cx_Freeze, with %s", async (script) => {
    const library = zip({
      "__startup__.pyc": await pyc(""),
      "BUILD_CONSTANTS.pyc": await pyc(""),
      [script]: await pyc(MAIN, "C:\\src\\main.py"),
    });
    expectShop(
      folder({ "app.exe": "MZ\0", "python314.dll": "MZ", "lib/library.zip": library, ...inside("lib/", shop) }),
      "cx_Freeze",
    );
  });

  test("py2exe", async () => {
    const scripts = [
      await compiled("", "<bootstrap2>"),
      await compiled("", "boot_common.py"),
      await compiled(MAIN, "main.py"),
    ];
    const library = zip({ "shop/__init__.pyc": await pyc(""), "_ssl.pyc": await pyc("load()") });
    expectShop(
      folder({
        "app.exe": py2exeProgram(scripts, "library.zip"),
        "library.zip": library,
        "_ssl.pyd": "MZ",
        "shop/prices.csv": "",
      }),
      "py2exe",
    );
  });

  test("py2app", () => {
    const resources = {
      "__boot__.py": 'DEFAULT_SCRIPT = "main.py"\n',
      "main.py": MAIN,
      "site.py": "",
      "lib/python314.zip": zip(helper),
      ...inside("lib/python3.14/", shop),
    };
    expectShop(
      zip(inside("Main.app/Contents/", { "MacOS/Main": "\xcf", ...inside("Resources/", resources) })),
      "py2app",
    );
  });

  test("pex, whose entry point is a function", () => {
    const files = {
      "PEX-INFO": '{"entry_point": "shop:run"}',
      "__main__.py": "",
      ".bootstrap/pex/__init__.py": "",
      ...shop,
    };
    const program = expectShop(
      zip({ ...files, ...inside(".deps/helper-2.0-py3-none-any.whl/", helper) }),
      "pex",
      "shop.py",
    );
    expect(generated(program, "shop.py")).toMatch(/from shop import run\n[\s\S]*sys.exit\(run\(\)\)/);
    expect(generated(program, "requirements.txt")).toBe("helper==2.0\n");
  });

  test("a zipapp", () => {
    expectShop(zip({ "__main__.py": MAIN, ...shop, ...helper }), "zipapp", "__main__.py");
  });

  test("a project in a folder of its own, with a virtual environment", async () => {
    const environment = {
      "pyvenv.cfg": "",
      "bin/activate_this.py": "",
      ...inside("lib/python3.14/site-packages/", helper),
    };
    const files = inside("project/", {
      "main.py": MAIN,
      ...inside("src/", shop),
      ...inside(".venv/", environment),
      ".git/HEAD": "",
    });
    expectShop(await tarOf(files, "gz"), undefined);
  });

  test("a Debian package", async () => {
    const files = {
      "bin/main": `#!/usr/bin/python3\n${MAIN}`,
      "share/doc/shop/example.py": "",
      ...inside("lib/python3/dist-packages/", shop),
    };
    expectShop(await debOf(inside("./usr/", files)), undefined);
  });

  test("an image", async () => {
    const system = {
      "usr/share/gdb/x.py": "",
      "etc/passwd": "",
      ...inside("usr/local/lib/python3.14/", { "os.py": "", ...inside("site-packages/", helper) }),
    };
    const image = await imageOf([system, inside("usr/share/app/", { "main.py": MAIN, ...shop })], {
      Cmd: ["python", "./main.py"],
      WorkingDir: "/usr/share/app",
    });
    expect(generated(expectShop(image, undefined), "requirements.txt")).toBe("helper==2.0\n");
  });

  test("a wheel, whose package is the program", () => {
    const program = openProgram(zip({ ...shop, ...record("shop", "1.0", "Requires-Dist: helper>=2\n") }));
    expect(program.modules).toMatchObject([{ name: "shop", isPackage: true, owner: "own" }]);
    expect(generated(program, "requirements.txt")).toBe("helper\n");
  });
});

describe("of the caches of one module", () => {
  const chosen = async (caches) => {
    const files = await Promise.all(
      caches.map(async ([tag, mtime]) => [`__pycache__/m.${tag}.pyc`, await pyc("", "m.py", mtime)]),
    );
    const { modules, leftOut } = openProgram(new Map(files));
    expect(leftOut).toMatchObject([{ reason: "superseded", members: { length: caches.length - 1 } }]);
    return modules[0].member;
  };

  test("that of the newest source wins, and then an unoptimised one", async () => {
    expect(
      await chosen([
        ["cpython-311", 5],
        ["cpython-312.opt-1", 9],
        ["cpython-313", 7],
      ]),
    ).toMatch(/312/);
    expect(
      await chosen([
        ["cpython-314.opt-2", 9],
        ["cpython-314-pytest-9.1.1", 9],
        ["cpython-314", 9],
      ]),
    ).toMatch(/314.pyc/);
  });

  test("none is used where there is source, but one that disagrees with it is named", async () => {
    const { program, files } = await restore(
      folder({ "m.py": "# emptied\n", "__pycache__/m.cpython-314.pyc": await pyc("x = 1") }),
    );
    expect(files[0]).toMatchObject({ file: "m.py", verdict: "copied", content: bytesOf("# emptied\n") });
    expect(program.notes.join()).toMatch(/m.py has 10 bytes, but .* was made from 5/);
  });
});

test("restore decompiles, checks, and goes on past a bad module", async () => {
  const input = folder({ "a.pyc": await pyc("\n\nx = 1\n"), "b.pyc": (await pyc("y = 2")).subarray(0, 30) });
  const { files } = await restore(input, { compilers: () => python, keepLines: true });
  expect(files.slice(0, 2)).toMatchObject([
    { file: "a.py", verdict: "verified", content: bytesOf("\n\nx = 1\n") },
    { file: "b.py", verdict: "failed", content: undefined },
  ]);
  await expect(restore(zip({ "notes.txt": "" }))).rejects.toThrow(/holds no Python code/);
});

test("every file of a folder is either in the project, in a place of its own, or left out", () => {
  const part = fc.constantFrom(
    "a",
    "src",
    "six",
    "os",
    "lib/python3.9",
    "site-packages",
    "__pycache__",
    "etc",
    "usr",
    ".git",
    "a.py",
  );
  const last = fc.constantFrom(
    "a",
    "a.py",
    "a.pyc",
    "os.py",
    "__init__.py",
    "__startup__.pyc",
    "PEX-INFO",
    "pyvenv.cfg",
    "a.so",
    "requirements.txt",
  );
  const path = fc.tuple(fc.array(part, { maxLength: 3 }), last).map(([parts, name]) => [...parts, name].join("/"));
  const property = fc.property(fc.uniqueArray(path), fc.boolean(), (paths, all) => {
    const { files, leftOut } = planProject(openProgram(new Map(paths.map((name) => [name, bytesOf("import a\n")]))), {
      all,
    });
    expect(
      [...files.flatMap(({ member }) => member ?? []), ...leftOut.flatMap(({ members }) => members)].sort(),
    ).toEqual(paths.toSorted());
    const places = files.map(({ file }) => file);
    expect(
      places.filter((one, at) =>
        places.some((other, index) => (other === one && index !== at) || other.startsWith(`${one}/`)),
      ),
    ).toEqual([]);
  });
  fc.assert(property, { numRuns: 500 });
});

test("beside the standard library, a package of it that lacks its __init__ is not the user's", async () => {
  const library = await python.eval(
    'tuple((name + ".py", __import__("inspect").getsource(__import__(name))) for name in "argparse bisect shlex textwrap tokenize".split())',
  );
  const own = { "main.py": MAIN, "urllib/parse.py": "x = 1" };
  expect(written(openProgram(folder({ ...Object.fromEntries(library), ...own })))).toEqual(["main.py"]);
  expect(written(openProgram(folder(own)))).toEqual(["main.py", "urllib/parse.py"]);
});
