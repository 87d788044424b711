// An archive as the page needs it: every module in it, what `restore` knows of them, and the files to save.
import { zipSync } from "fflate";
import {
  type ArchiveMember,
  archiveMembers,
  openProgram,
  type Program,
  PyckitError,
  type RestoreOptions,
  recognize,
  restore,
} from "pyckit";
import type { ModuleEntry, Overview, SavedFile } from "./model.js";
import type { ModuleSource } from "./module.js";

const stemOf = (name: string): string => name.replace(/(\.tar)?\.\w+$/, "") || "program";

/** In an archive with other code, a `.json` file is data. */
function codeAmong(members: readonly ArchiveMember[]): readonly ArchiveMember[] {
  const code = members.filter(({ name }) => !/\.json$/i.test(name));
  return code.length > 0 ? code : members;
}

export class Archive {
  readonly modules: readonly ModuleSource[];
  readonly overview: Overview;
  private readonly bytes: Uint8Array;
  private readonly name: string;
  private readonly program: Program;
  private readonly members: readonly ArchiveMember[];

  constructor(bytes: Uint8Array, name: string, members: readonly ArchiveMember[]) {
    const program = openProgram(bytes, { name });
    const known = new Map(program.modules.map((module) => [module.member, module]));
    const reasons = new Map(program.leftOut.flatMap(({ reason, members }) => members.map((each) => [each, reason])));
    const entryOf = (file: string): ModuleEntry => {
      const module = known.get(file);
      if (module) return { file, name: module.name, isPackage: module.isPackage, owner: module.owner };
      return { file, name: file, isPackage: false, owner: reasons.has(file) ? "unused" : "own" };
    };
    this.bytes = bytes;
    this.name = name;
    this.program = program;
    this.members = [...new Map(codeAmong(members).map((member) => [member.name, member])).values()];
    this.modules = this.members.map((member) => {
      const title = `${name}/${member.name}`;
      return { entry: entryOf(member.name), title, recognize: () => recognize(member.read(), { name: title }) };
    });
    const { python, freezer, entryPoints, command, requirements, data, notes } = program;
    this.overview = {
      python,
      freezer,
      entryPoints: entryPoints
        .map((file) => this.members.findIndex((member) => known.get(member.name)?.file === file))
        .filter((place) => place >= 0),
      command: command && ["python", ...command].join(" "),
      requirements,
      data: data.filter(({ owner }) => owner === "own").map(({ file, size }) => ({ file, size })),
      notes,
    };
  }

  /** What `pyckit restore` writes. A file that cannot be read is named, and the others are still saved. */
  async restored(options: RestoreOptions): Promise<SavedFile> {
    const restored = await restore(this.program, { ...options, name: this.name });
    const files = new Map(restored.files.flatMap(({ file, content }) => (content ? [[file, content] as const] : [])));
    const lost = restored.files.flatMap(({ file, content }) => (content ? [] : file));
    const lacks =
      lost.length > 0
        ? ` It lacks ${lost.slice(0, 5).join(", ")}${lost.length > 5 ? " and more" : ""}, which could not be read.`
        : "";
    return {
      name: `${stemOf(this.name)}-restored.zip`,
      bytes: zipOf(files),
      note: `It has ${files.size} files.${lacks}`,
    };
  }

  /** With other content for some modules. Only a zip file can be written as it was; the rest become one. */
  async withModules(edited: ReadonlyMap<number, Uint8Array>): Promise<SavedFile> {
    const changes = new Map([...edited].map(([place, bytes]) => [this.members[place].name, bytes]));
    const bytes = await (await import("./rewrite-zip.js")).rewriteZip(this.bytes, changes);
    // A folder has no extension.
    if (bytes)
      return {
        name: this.name.includes(".") ? this.name : `${this.name}.zip`,
        bytes,
        note: "Its other files are as they were.",
      };
    const files = [...this.program.data.map(({ member, read }) => ({ name: member, read })), ...this.members];
    return {
      name: `${stemOf(this.name)}-edited.zip`,
      bytes: zipOf(new Map(files.map(({ name, read }) => [name, changes.get(name) ?? read()]))),
      note: `pyckit cannot write the format of ${this.name}, so this is a zip of its files.`,
    };
  }
}

const zipOf = (files: ReadonlyMap<string, Uint8Array>): Uint8Array => zipSync(Object.fromEntries(files));

/** `undefined` where the bytes are no archive. */
export function openArchive(bytes: Uint8Array, name: string): Archive | undefined {
  const members = archiveMembers(bytes);
  if (members?.length === 0) throw new PyckitError("there is no Python code in this archive");
  return members && new Archive(bytes, name, members);
}
