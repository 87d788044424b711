// A container image as `docker save` writes it, or in the OCI layout: a tar of layers, each a tar of changes.
import { sourceOf } from "../byte-source.js";
import { InputError } from "../errors.js";
import { type Allowance, MAX_INPUT_BYTES, MAX_MEMBERS, MAX_MODULE_BYTES } from "../limits.js";
import type { Contents, StoredFile } from "./container.js";
import { tarFiles } from "./tar.js";

type Json = { readonly [key: string]: unknown };
type Files = ReadonlyMap<string, StoredFile>;

interface Manifest {
  readonly config: string;
  /** The lowest first. */
  readonly layers: readonly string[];
}

const WHITEOUT = ".wh.";
const OPAQUE = ".wh..wh..opq";
const MOST_NESTED_INDEXES = 3;

const listOf = (value: unknown): Json[] => (Array.isArray(value) ? value.map((item) => Object(item)) : []);
const wordsOf = (value: unknown): string[] => (Array.isArray(value) ? value.map(String) : []);
const blobOf = ({ digest }: Json): string => `blobs/${String(digest).replace(":", "/")}`;

function jsonOf(file: StoredFile | undefined): Json {
  try {
    return Object(JSON.parse(new TextDecoder().decode(file?.read(MAX_MODULE_BYTES))));
  } catch {
    return {};
  }
}

function ociManifests(index: Json, files: Files, depth: number): Manifest[] {
  const layers = listOf(index.layers).filter(({ mediaType }) => /\btar\b/.test(String(mediaType)));
  if (layers.length > 0) return [{ config: blobOf(Object(index.config)), layers: layers.map(blobOf) }];
  const entries = depth < MOST_NESTED_INDEXES ? listOf(index.manifests).slice(0, 32) : [];
  return entries.flatMap((entry) => ociManifests(jsonOf(files.get(blobOf(entry))), files, depth + 1));
}

function manifestsOf(files: Files): Manifest[] {
  const saved = listOf(jsonOf(files.get("manifest.json"))).filter(({ Layers }) => Array.isArray(Layers));
  if (saved.length > 0) return saved.map(({ Config, Layers }) => ({ config: String(Config), layers: wordsOf(Layers) }));
  return files.has("oci-layout") ? ociManifests(jsonOf(files.get("index.json")), files, 0) : [];
}

/** What is left of the layers, given from the lowest up, when each has replaced and deleted what it does. */
function visibleFiles(layers: readonly (readonly StoredFile[])[]): Set<StoredFile> {
  const visible = new Set<StoredFile>();
  // A path hides itself and all under it. With a last slash it hides only what is under it.
  const hidden = new Set<string>();
  const isHidden = (name: string): boolean =>
    hidden.has(name) ||
    hidden.has("") ||
    [...name.matchAll(/\//g)].some(
      ({ index }) => hidden.has(name.slice(0, index)) || hidden.has(name.slice(0, index + 1)),
    );
  for (const layer of layers.toReversed()) {
    const changes = layer.map((file) => {
      const folder = file.name.slice(0, file.name.lastIndexOf("/") + 1);
      const base = file.name.slice(folder.length);
      if (base.startsWith(WHITEOUT)) return base === OPAQUE ? folder : folder + base.slice(WHITEOUT.length);
      if (!isHidden(file.name)) visible.add(file);
      return file.name;
    });
    for (const change of changes) hidden.add(change);
  }
  return visible;
}

/** The file system of the image that these files make up, or `undefined` where they make none. */
export function imageContents(stored: readonly StoredFile[], allowance: Allowance): Contents | undefined {
  const files: Files = new Map(stored.map((file) => [file.name, file]));
  const [manifest, ...others] = manifestsOf(files);
  if (!manifest) return undefined;
  const missing = manifest.layers.find((name) => !files.has(name));
  if (missing) throw new InputError("damaged", `the image lacks its layer ${missing}; save it again`);
  const layers = new Map<string, StoredFile[]>();
  let count = 0;
  // In the order in which they are stored, which in a stream is the only quick one.
  for (const file of stored.filter(({ name }) => manifest.layers.includes(name))) {
    const layer = tarFiles(file.stream?.() ?? sourceOf(file.read(MAX_INPUT_BYTES)), allowance);
    layers.set(file.name, layer);
    count += layer.length;
    if (count > MAX_MEMBERS) return { files: [...layers.values()].flat() };
  }
  const visible = visibleFiles(manifest.layers.map((name) => layers.get(name) ?? []));
  const { Entrypoint, Cmd, WorkingDir }: Json = Object(jsonOf(files.get(manifest.config)).config);
  return {
    format: "image",
    files: [...layers.values()].flat().filter((file) => visible.has(file)),
    notes: others.length > 0 ? [`it holds ${others.length + 1} images; read the first`] : [],
    launch: { command: [...wordsOf(Entrypoint), ...wordsOf(Cmd)], folder: String(WorkingDir ?? "") },
  };
}
