// A project needs each file under the name that its code opens it by, whatever the content.
import type { Member } from "../input/containers/members.js";
import { BYTECODE_NAME } from "../input/names.js";
import { baseName } from "./paths.js";

/** Python imports bytecode only from a file that is named so. Any other is data, as is an archive that did not open. */
export function asImported(member: Member): Member {
  if (member.kind !== "bytecode" || BYTECODE_NAME.test(member.name)) return member;
  return { ...member, kind: "data", read: member.unopened?.read ?? member.read };
}

/** What the user must hear about a file that is restored. */
export function notesOnMember({ name, path, storedName, unopened }: Member): string[] {
  const isRenamed = !`/${storedName.replaceAll("\\", "/")}`.endsWith(`/${path}`);
  return [
    ...(isRenamed ? [`${storedName} is restored as ${path}, since its name is not safe on every system`] : []),
    ...(unopened ? [`${name} is copied as it is: ${unopened.reason}`] : []),
  ];
}

/** For each executable whose program lies partly beside it, in files that the input lacks. */
export function notesOnMissingParts(members: readonly Member[]): string[] {
  const wanted = new Set(members.flatMap(({ holder }) => holder.beside ?? []));
  const missing = [...wanted].filter((path) => !members.some(({ name }) => baseName(name) === baseName(path)));
  return missing.map((path) => `${path} is not beside the executable, so files may be missing; give its whole folder`);
}
