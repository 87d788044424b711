// Archives from Python's own `tarfile` and `zipfile`.
import { ask, fromHex } from "./ask.js";

const SCRIPT = new URL("../input/containers.py", import.meta.url);

export type Files = Record<string, Uint8Array | string | { link: string }>;

export const bytesOf = (content) => new Uint8Array(Buffer.from(content));
export const python = (name, ...args) => ask("3.14", SCRIPT, name, ...args);

const pairs = (files: Files) =>
  Object.entries(files).map(([name, content]) => [
    name,
    typeof content.link === "string" ? content.link : bytesOf(content),
  ]);

export const tarOf = async (files: Files, ...how) => fromHex(await python("make_tar", pairs(files), ...how));
export const zipOf = async (files: Files, method = 8) =>
  fromHex(await python("make_zip", pairs(files), BigInt(method)));

/** As `docker save` writes it, with the layers stored in another order than they apply in. */
export async function imageOf(layers: Files[], config = {}) {
  const packed = await Promise.all(
    layers.map(async (layer, at) => [`${at}/layer.tar`, await tarOf(layer, at % 2 ? "gz" : "")]),
  );
  return tarOf({
    ...Object.fromEntries(packed.toReversed()),
    "config.json": JSON.stringify({ config }),
    "manifest.json": JSON.stringify([{ Config: "config.json", Layers: packed.map(([name]) => name) }]),
  });
}

export async function debOf(files: Files) {
  const member = (name, data) => [
    `${name.padEnd(48)}${String(data.length).padEnd(10)}\`\n`,
    data,
    "\n".repeat(data.length % 2),
  ];
  const parts = [
    member("debian-binary", "2.0\n"),
    member("control.tar.gz", await tarOf({}, "gz")),
    member("data.tar.xz", await tarOf(files, "xz")),
  ];
  return Buffer.concat(["!<arch>\n", ...parts.flat()].map(bytesOf));
}
