/** A folder that the user picked or dropped, with its files by their paths from its parent. */
export interface Folder {
  readonly name: string;
  readonly files: ReadonlyMap<string, File>;
}

export function pickedFolder(files: readonly File[]): Folder {
  return {
    name: files[0].webkitRelativePath.split("/")[0],
    files: new Map(files.map((file) => [file.webkitRelativePath, file])),
  };
}

export async function droppedFolder(root: FileSystemDirectoryEntry): Promise<Folder> {
  const files = new Map<string, File>();
  const folders = [root];
  for (const folder of folders) {
    const reader = folder.createReader();
    const more = (): Promise<FileSystemEntry[]> =>
      new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    // The browser gives a folder's entries in batches.
    for (let entries = await more(); entries.length > 0; entries = await more()) {
      for (const entry of entries) {
        if (entry.isDirectory) folders.push(entry as FileSystemDirectoryEntry);
        else
          files.set(
            entry.fullPath.slice(1),
            await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
          );
      }
    }
  }
  return { name: root.name, files };
}
