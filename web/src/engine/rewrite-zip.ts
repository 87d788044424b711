import { Uint8ArrayReader, Uint8ArrayWriter, ZipReader, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";

const IN_THIS_THREAD = { useWebWorkers: false };

/**
 * A zip file with other content for some members, which may lie in inner zip files. The rest are copied as they are
 * stored, with their modes and dates, and so is what stands before them, such as a zipapp's `#!` line. Gives
 * `undefined` where a member is not in a zip file.
 */
export async function rewriteZip(
  bytes: Uint8Array,
  changes: ReadonlyMap<string, Uint8Array>,
): Promise<Uint8Array | undefined> {
  const reader = new ZipReader(new Uint8ArrayReader(bytes), { ...IN_THIS_THREAD, extractPrependedData: true });
  const entries = await reader.getEntries().catch(() => []);
  const prefix = reader.prependedData ?? new Uint8Array();
  const writer = new ZipWriter(new Uint8ArrayWriter(), { ...IN_THIS_THREAD, offset: prefix.length });
  const missing = new Set(changes.keys());
  // As in Python, the last of several with one name counts.
  for (const entry of new Map(entries.map((each) => [each.filename, each])).values()) {
    const { filename } = entry;
    if (entry.directory) {
      await writer.add(filename, undefined, { entry });
      continue;
    }
    const path = filename.replaceAll("\\", "/").replace(/^(\.?\/)+/, "");
    const inner = [...changes].filter(([name]) => name.startsWith(`${path}/`));
    let content = changes.get(path);
    if (inner.length > 0) {
      const innerChanges = new Map(inner.map(([name, data]) => [name.slice(path.length + 1), data]));
      content = await rewriteZip(await entry.getData(new Uint8ArrayWriter()), innerChanges);
    }
    if (content) for (const name of [path, ...inner.map(([name]) => name)]) missing.delete(name);
    const data = content ?? (await entry.getData(new Uint8ArrayWriter(), { passThrough: true }));
    // A member that was stored plainly stays so, for loaders that have no zlib.
    const how = content ? { level: entry.compressionMethod === 0 ? 0 : 6 } : { passThrough: true };
    await writer.add(filename, new Uint8ArrayReader(data), { entry, ...how });
  }
  if (missing.size > 0) return undefined;
  const body = await writer.close(reader.comment);
  return new Uint8Array(await new Blob([prefix, body] as Uint8Array<ArrayBuffer>[]).arrayBuffer());
}
