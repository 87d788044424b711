import { crc32, deflateSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { archiveMembers, InputError, readPyc, recognize, sameValue } from "../../src/index.js";
import { decompressWithin } from "../../src/input/compression/decompress.js";
import { safeRelativePath } from "../../src/input/member-path.js";
import { frozenProgram, py2exeProgram } from "../support/archives.js";
import { fromHex } from "../support/ask.js";
import { loadFixture } from "../support/fixtures.js";
import { bytesOf, debOf, imageOf, python, tarOf, zipOf } from "../support/packing.js";

const pyc = new Uint8Array(loadFixture("3.12", "functions").bytes);
const names = (bytes) => archiveMembers(bytes).map(({ name }) => name);
const texts = (bytes) =>
  Object.fromEntries(archiveMembers(bytes).map(({ name, read }) => [name, Buffer.from(read()).toString()]));
const compressed = async (name, data) => fromHex(await python("compress", name, data));

describe.each(["zlib", "gzip", "bzip2", "xz", "lzma", "zstd"])("%s", (name) => {
  test("gives back what Python compressed", async () => {
    const run = fc.tuple(fc.uint8Array({ maxLength: 3000, size: "max" }), fc.integer({ min: 1, max: 20 }));
    const roundTrip = fc.asyncProperty(fc.array(run, { maxLength: 6 }), async (runs) => {
      const data = Buffer.concat(
        runs.flatMap(([bytes, count]) => [pyc.subarray(count), ...new Array(count).fill(bytes)]),
      );
      expect(data.equals(decompressWithin(await compressed(name, new Uint8Array(data)), name, data.length))).toBe(true);
    });
    await fc.assert(roundTrip, { numRuns: 12 });
  });

  test("stops at the limit", async () => {
    expect(decompressWithin(fromHex(await python("bomb", name, 2n ** 22n)), name, 1000)).toBeUndefined();
  });

  test("gives data or a typed error, whatever is changed", async () => {
    const packed = await compressed(name, pyc);
    const change = fc.tuple(fc.oneof(fc.nat(20), fc.nat(packed.length - 1)), fc.nat(255));
    const property = fc.property(change, ([at, byte]) => {
      try {
        decompressWithin(packed.with(at, byte), name, 1e6);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { numRuns: 60 });
  });

  test("refuses data that is cut short", async () => {
    const packed = await compressed(name, pyc);
    for (const size of [0, 3, 20, packed.length >> 1]) {
      expect(() => decompressWithin(packed.subarray(0, size), name, 1e6)).toThrow(InputError);
    }
  });
});

test.each(["gzip", "bzip2", "xz", "zstd"])("%s streams in a row are one file", async (name) => {
  const twice = Buffer.concat([await compressed(name, pyc), await compressed(name, pyc)]);
  expect(Buffer.concat([pyc, pyc]).equals(decompressWithin(twice, name, 1e6))).toBe(true);
});

test("a Zstandard checksum is verified, at every length", async () => {
  for (let length = 1; length <= 70; length++) {
    const data = new Uint8Array(pyc.subarray(0, length));
    const packed = await compressed("zstd", data);
    expect(decompressWithin(packed, "zstd", length)).toEqual(data);
    expect(() => decompressWithin(packed.with(-1, packed.at(-1) ^ 1), "zstd", length)).toThrow(/fails its checksum/);
  }
});

test.each(["gz", "bz2", "xz"])("a changed bit in a tar.%s is noticed", async (compression) => {
  const noise = fc.sample(fc.uint8Array({ minLength: 70_000, maxLength: 70_000 }), 1)[0];
  const tar = await tarOf({ noise, "m.py": "x = 1\n" }, compression);
  tar[30_000] ^= 4;
  expect(() => archiveMembers(tar)).toThrow(/damaged/);
});

test("zlib data is refused if a byte has changed, and not for bytes after its end", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 500 }), fc.nat(), (data, place) => {
      const packed = Uint8Array.from(deflateSync(data, { level: 0 }));
      for (const extra of [[], [1, 2, 3]])
        expect(decompressWithin(Uint8Array.of(...packed, ...extra), "zlib", 1000)).toEqual(data);
      packed[packed.length - 5 - (place % data.length)] ^= 4;
      expect(() => decompressWithin(packed, "zlib", 1000)).toThrow(/checksum/);
    }),
    { seed: 1 },
  );
});

describe("tar", () => {
  const long = `${"größe/".repeat(20)}m.pyc`;

  test.each([
    ["", "USTAR_FORMAT"],
    ["gz", "GNU_FORMAT"],
    ["bz2", "PAX_FORMAT"],
    ["xz", "GNU_FORMAT"],
    ["zst", "PAX_FORMAT"],
  ])("compressed with '%s', in %s", async (...how) => {
    const files = {
      "./a.py": "x = 1\n",
      [long]: pyc,
      "link.py": { link: "/etc/passwd" },
      "../out.pyc": pyc,
      notes: "text",
    };
    const tar = await tarOf(files, ...how);
    expect(names(tar)).toEqual(["a.py", long, "out.pyc"]);
    expect(archiveMembers(tar)[1].read()).toEqual(pyc);
  });

  test("files too large to keep are read from the stream, in any order", async () => {
    const files = { "a.py": "a".repeat(2 ** 21), "b.py": "b".repeat(2 ** 21) };
    const members = archiveMembers(await tarOf(files, "gz"));
    for (const at of [1, 0, 0, 1])
      expect(Buffer.from(members[at].read()).toString() === files[members[at].name]).toBe(true);
  });

  test("one that is cut short is refused", async () => {
    const tar = await tarOf({ "m.pyc": pyc });
    expect(() => archiveMembers(tar.subarray(0, 700))).toThrow(/cut short/);
  });

  test("a stream cannot unpack without end", async () => {
    const header = (await tarOf({ big: "" })).subarray(0, 512);
    header.set(bytesOf("77777777777"), 124);
    header.fill(32, 148, 156).set(bytesOf(`${header.reduce((sum, byte) => sum + byte, 0).toString(8)}\0`), 148);
    const zeros = fromHex(await python("bomb", "zstd", 2n ** 24n));
    const bomb = Buffer.concat([await compressed("zstd", header), ...new Array(20).fill(zeros)]);
    expect(() => archiveMembers(bomb)).toThrow(/unpacked, the archive is larger than 128 MiB/);
  });

  test("Debian and conda packages", async () => {
    expect(names(await debOf({ "./usr/share/app/m.pyc": pyc }))).toEqual(["usr/share/app/m.pyc"]);
    const parts = { "metadata.json": "{}", "pkg-m-1-0.tar.zst": await tarOf({ "site-packages/m.pyc": pyc }, "zst") };
    expect(names(await zipOf(parts, 0))).toEqual(["site-packages/m.pyc"]);
  });
});

describe("an image", () => {
  test("has its layers applied in order", async () => {
    const image = await imageOf([
      {
        "app/a.py": "old",
        "app/gone.py": "",
        "app/dir/x.py": "",
        "lib/y.py": "",
        "now/a/file.py": "",
        "kept.py": "kept",
      },
      { "app/a.py": "new", "app/.wh.gone.py": "", "app/.wh.dir": "", "lib/.wh..wh..opq": "", "lib/z.py": "z", now: "" },
      { "app/dir/w.py": "w" },
    ]);
    expect(texts(image)).toEqual({ "app/a.py": "new", "app/dir/w.py": "w", "lib/z.py": "z", "kept.py": "kept" });
  });

  test("may be in the OCI layout", async () => {
    const layers = [{ mediaType: "application/vnd.oci.image.layer.v1.tar+zstd", digest: "sha256:bb" }];
    const files = {
      "oci-layout": "{}",
      "index.json": JSON.stringify({ manifests: [{ digest: "sha256:aa" }] }),
      "blobs/sha256/aa": JSON.stringify({ layers }),
    };
    expect(texts(await tarOf({ ...files, "blobs/sha256/bb": await tarOf({ "m.py": "m" }, "zst") }, "gz"))).toEqual({
      "m.py": "m",
    });
    await expect(tarOf(files).then(archiveMembers)).rejects.toThrow(/lacks its layer/);
  });
});

describe("zip", () => {
  test.each([12, 14, 93])("method %i", async (method) => {
    const members = archiveMembers(await zipOf({ plain: pyc, "empty.py": "" }, method));
    expect(members.map(({ read }) => read())).toEqual([pyc, new Uint8Array(0)]);
  });

  test("names are read as zipfile reads them", async () => {
    const upperHalf = Buffer.from(Array.from({ length: 128 }, (_, at) => 128 + at));
    const field = (stored) =>
      Buffer.concat([Buffer.of(1), new Uint8Array(Uint32Array.of(crc32(stored)).buffer), bytesOf("größe.py")]);
    const zip = Buffer.from(
      zipSync({
        [`${"#".repeat(128)}.py`]: pyc,
        "gr__e.py": [pyc, { extra: { 28789: field("gr__e.py") } }],
        "renamed.py": [pyc, { extra: { 28789: field("other.py") } }],
      }),
    );
    for (let at = zip.indexOf("#".repeat(128)); at >= 0; at = zip.indexOf("#".repeat(128))) zip.set(upperHalf, at);
    expect(names(zip)).toEqual(await python("zip_names", new Uint8Array(zip)));
    expect(names(zip)[1]).toBe("größe.py");
  });

  test("a Mach-O program in it is opened", () => {
    const program = frozenProgram("3.12", [["s", "main", pyc]]);
    program.write("\xcf\xfa\xed\xfe", "latin1");
    expect(names(zipSync({ "App.app/Contents/MacOS/app": program }))).toEqual(["App.app/Contents/MacOS/app/main.pyc"]);
  });
});

test("no name is one that Windows reserves", async () => {
  const piece = fc.constantFrom(
    "COM¹",
    "lpt3",
    "CONIN$",
    "conout$",
    "nul",
    "Aux",
    " ",
    ".",
    ".pyc",
    "pkg",
    "/",
    "*",
    "\x01",
  );
  const given = fc.sample(fc.array(piece, { minLength: 1, maxLength: 4 }), 2000).map((pieces) => pieces.join(""));
  expect((await python("reserved", given)).length).toBeGreaterThan(500);
  expect(await python("reserved", given.map(safeRelativePath))).toEqual([]);
});

test.each(["2.7", "3.8", "3.12"])("py2exe for %s keeps its scripts in a resource", (version) => {
  const { code } = loadFixture(version, "functions");
  for (const namesPython of [true, false]) {
    const scripts = [code.replace({ filename: "<bootstrap2>" }), code.replace({ filename: "C:\\src\\tool.py" })];
    const program = Buffer.concat([py2exeProgram(scripts, "", namesPython), zipSync({ "pkg/m.pyc": pyc })]);
    expect(names(program)).toEqual(["_bootstrap0.pyc", "tool.pyc", "pkg/m.pyc"]);
    const found = readPyc(archiveMembers(program)[1].read()).code;
    expect(namesPython ? sameValue(found, scripts[1]) : found.names.join() === code.names.join()).toBe(true);
  }
});

test.each([
  ["Nuitka", "NUITKA_ONEFILE_PARENT"],
  ["Cython", "cython_runtime"],
])("what %s made is named as machine code", (maker, mark) => {
  expect(() => recognize(bytesOf(`\x7fELF\0\0\0\0${mark}\0`))).toThrow(`machine code that ${maker} compiled`);
});
