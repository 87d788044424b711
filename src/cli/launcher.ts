#!/usr/bin/env node
// Runs the chunks that scripts/bundle-command.ts writes, with the code that V8 compiled for them during the build.
// Another Node.js compiles them anew.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

type Chunk = (require: NodeJS.Require, url: string, load: typeof loadChunk, provide: (exports: object) => void) => void;

/** The scripts, which are read in this order as far as it takes to find a chunk. */
const unread = ["listing", "inspection", "rest"];
/** The build names a script here to have its compiled code kept. */
const scriptToCache = process.env.PYCKIT_SAVE_CACHE;

function readCache(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function loadScript(name: string): Record<string, Chunk> {
  const filename = join(__dirname, `${name}.js`);
  const cachePath = join(__dirname, `${name}-${process.version}-${process.platform}-${process.arch}.cache`);
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: readCache(cachePath) });
  if (name === scriptToCache) process.on("exit", () => writeFileSync(cachePath, script.createCachedData()));
  return script.runInThisContext();
}

const url = pathToFileURL(__filename).href;
const loaded = new Map<string, object>();
const chunks: Record<string, Chunk> = {};

function findChunk(name: string): Chunk {
  while (!(name in chunks)) Object.assign(chunks, loadScript(unread.shift() as string));
  return chunks[name];
}

function loadChunk(name: string): object | undefined {
  if (!loaded.has(name)) {
    loaded.set(name, {});
    findChunk(name)(require, url, loadChunk, (exports) => loaded.set(name, exports));
  }
  return loaded.get(name);
}

loadChunk("main.js");
