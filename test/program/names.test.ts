import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { type Mention, NameIndex } from "../../src/index.js";
import { loadFixture } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const PROGRAM = {
  "shop/__init__": "from .tax import Rate\nfrom . import tax\n",
  "shop/tax": `
LIMIT = 10
class Base(object):
    def __init__(self):
        self.count = 0
    def describe(self):
        return "a rate"
class Rate(Base):
    def apply(self, price):
        "Adds the tax."
        self.count += 1
        def rounded():
            return round(price, LIMIT)
        return rounded(), self.describe(), super(Rate, self).describe()
    @staticmethod
    def parse(text):
        return text.apply
`,
  "shop/cart": "from .tax import *\ndef total(price):\n    return Rate().apply(price)\n",
  main: `
import shop.cart
import shop.tax as taxes
from shop import Rate as R
from subprocess import Popen as start
import os.path, socket
def run(thing, open):
    rate = R()
    rate.apply(price=taxes.LIMIT)
    thing.apply(shop.cart.total)
    open("not the builtin")
    start(["ls", b"http://example.test"])
    connection = socket.socket()
    connection.connect(os.path.join("a", "b"))
    getattr(__import__("os"), "system")("ls")
    exec("1")
LIMIT = open("limit.txt")
`,
};

const where = ({ module, line }: Mention) => `${module}:${line}`;

describe.each(availableVersions)("on Python %s", (version) => {
  const index = new NameIndex();
  const at = (text: string, place: string) =>
    [...index.find(text)].find((mention) => mention.text === text && where(mention) === place);
  const definitions = (text: string, place: string) =>
    index.definitions(at(text, place)).map((found) => `${where(found)} ${found.match}`);
  const usages = (text: string, place: string, match = "exact") => [
    ...new Set(index.usages(at(text, place)).flatMap((found) => (found.match === match ? where(found) : []))),
  ];

  beforeAll(async () => {
    const runtime = await runtimeFor(version);
    for (const [file, source] of Object.entries(PROGRAM)) {
      const name = file.replace("/__init__", "").replace("/", ".");
      index.add({ file, name, isPackage: file.endsWith("__init__"), code: await runtime.compile(source) });
    }
  });

  test("finds names, dotted names and strings, each with its function and line", () => {
    const found = (pattern, kinds?) =>
      [...index.find(pattern, { kinds })].map((each) => `${where(each)} ${each.function} ${each.kind} ${each.path}`);
    expect(found("rounded")).toEqual([
      "shop.tax:12 Rate.apply function rounded",
      "shop.tax:14 Rate.apply read rounded",
    ]);
    expect(found("os.path.join")).toEqual(["main:14 run read os.path.join"]);
    expect(found(/^price$/, ["keyword"])).toEqual(["main:9 run keyword price"]);
    expect(found(/HTTP:/gi).map((line) => line.split(" ")[0])).toEqual(["main:12"]);
    const strings = [...index.find("", { kinds: ["string"], files: ["shop/tax", "shop/__init__"] })];
    expect(strings.map(({ text }) => text)).toEqual(["a rate", "Adds the tax."]);
  });

  test("follows imports, aliases, stars and packages to a definition", () => {
    expect(definitions("R", "main:8")).toEqual(["shop.tax:8 exact"]);
    expect(definitions("Rate", "shop.cart:3")).toEqual(["shop.tax:8 exact"]);
    expect(definitions("LIMIT", "main:9")).toEqual(["shop.tax:2 exact"]);
    expect(definitions("total", "main:10")).toEqual(["shop.cart:2 exact"]);
    expect(definitions("taxes", "main:9")).toEqual(["shop.tax:1 exact"]);
    expect(definitions("round", "shop.tax:13")).toEqual([]);
    expect(index.fullName(at("start", "main:12"))).toBe("subprocess.Popen");
  });

  test("knows closures, self, bases and new instances", () => {
    expect(definitions("price", "shop.tax:13")).toEqual(["shop.tax:9 exact"]);
    expect(usages("describe", "shop.tax:6")).toEqual(["shop.tax:6", "shop.tax:14"]);
    expect(usages("describe", "shop.tax:6", "name")).toEqual([]);
    expect(usages("count", "shop.tax:11")).toEqual(["shop.tax:5", "shop.tax:11"]);
    expect(definitions("apply", "main:9")).toEqual(["shop.tax:9 exact"]);
  });

  test("keeps apart what shares a name, and says where only the name matches", () => {
    expect(usages("LIMIT", "shop.tax:2")).toEqual(["shop.tax:2", "shop.tax:13", "main:9"]);
    expect(usages("Rate", "shop.tax:8")).toEqual([
      "shop:1",
      "shop.tax:8",
      "shop.tax:14",
      "shop.cart:3",
      "main:4",
      "main:8",
    ]);
    expect(usages("apply", "shop.tax:9")).toEqual(["shop.tax:9", "shop.cart:3", "main:9"]);
    expect(usages("apply", "shop.tax:9", "name")).toEqual(["shop.tax:17", "main:10"]);
    expect(definitions("apply", "main:10")).toEqual(["shop.tax:9 name"]);
  });

  test("lists what a module reaches for", () => {
    expect(index.reach("main").map(({ group, target, line }) => `${line} ${group} ${target}`)).toEqual([
      ...["2 import shop.cart", "3 import shop.tax", "4 import shop", "5 import subprocess", "6 import os.path"],
      ...["6 import socket", "17 file open", "12 process subprocess.Popen", "13 network socket.socket"],
      ...["14 network socket.socket().connect", "15 code __import__", "15 import os", "15 process os.system"],
      "16 code exec",
    ]);
  });
});

test("damaged code is indexed as far as it can be read", () => {
  const codes = ["2.7", "3.8", "3.13"].map((version) => loadFixture(version, "definitions").code);
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...codes), damage, (code, changes) => {
      const bytes = code.code.slice();
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const index = new NameIndex([{ file: "m", name: "m", code: code.replace({ code: bytes }) }]);
      index.reach("m");
      for (const mention of [...index.find("", { kinds: ["read", "write"] })].slice(0, 20))
        expect(index.usages(mention)).toContainEqual({ ...mention, match: "exact" });
    }),
    { seed: 22, numRuns: 100 },
  );
});
