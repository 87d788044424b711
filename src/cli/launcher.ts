#!/usr/bin/env node
// Starts the bundle with the code that V8 compiled for it during the build. Another Node.js compiles it anew.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

const filename = join(__dirname, "bundle.js");
const cachePath = join(__dirname, `bundle-${process.version}-${process.platform}-${process.arch}.cache`);
const isBuilding = process.env.PYCKIT_SAVE_CACHE !== undefined;

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cachePath);
  } catch {
    return undefined;
  }
}

// The build has made it ASCII and a function, so that a megabyte is neither decoded nor copied.
const source = readFileSync(filename, "latin1");
const script = new Script(source, { filename, cachedData: readCache() });
if (isBuilding) process.on("exit", () => writeFileSync(cachePath, script.createCachedData()));
script.runInThisContext()(require, pathToFileURL(filename).href);
