#!/usr/bin/env node
// Runs the chunks that scripts/bundle-command.ts writes, with the code that V8 compiled for them during the build.
// Another Node.js compiles them anew.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

type Chunk = (require: NodeJS.Require, url: string, load: typeof loadChunk, provide: (exports: object) => void) => void;

const isBuilding = process.env.PYCKIT_SAVE_CACHE !== undefined;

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
  if (isBuilding) process.on("exit", () => writeFileSync(cachePath, script.createCachedData()));
  return script.runInThisContext();
}

const url = pathToFileURL(__filename).href;
const loaded = new Map<string, object>();
const first = loadScript("first");
let rest = isBuilding ? loadScript("rest") : undefined;

function findChunk(name: string): Chunk {
  if (name in first) return first[name];
  rest ??= loadScript("rest");
  return rest[name];
}

function loadChunk(name: string): object | undefined {
  if (!loaded.has(name)) {
    loaded.set(name, {});
    findChunk(name)(require, url, loadChunk, (exports) => loaded.set(name, exports));
  }
  return loaded.get(name);
}

loadChunk("main.js");
