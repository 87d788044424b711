// Puts together what the layouts, the records and the modules say about a set of members.
import { readPycHeader } from "../code/pyc.js";
import { groupBy } from "../group.js";
import { bestFirst } from "../input/caches.js";
import type { Member, Opened } from "../input/containers/members.js";
import type { Version } from "../versions/version.js";
import { distributionsIn } from "./distributions.js";
import { findEntryPoints } from "./entry-points.js";
import { findLayout } from "./layouts/index.js";
import { asImported, notesOnMember, notesOnMissingParts } from "./members.js";
import type { LeftOut, Owner, Program, ProgramFile, ProgramModule } from "./model.js";
import { isModule, unlessUnreadable, versionOf } from "./module-facts.js";
import { findOwners } from "./owners.js";
import { prefixesOf, topOf } from "./paths.js";
import { type Placed, placeMembers } from "./placing.js";
import { findRequirements } from "./requirements.js";

const OWNERS: readonly Owner[] = ["own", "library", "stdlib", "freezer"];
/** How many modules are asked for their version. */
const SAMPLE_SIZE = 20;

function commonestVersion(placed: readonly Placed[]): Version | undefined {
  const sample = placed.filter(({ member }) => member.kind === "bytecode").slice(0, SAMPLE_SIZE);
  const found = sample.flatMap(({ member }) => versionOf(member) ?? []);
  return [...groupBy(found, (version) => version).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** Of the files for one place, source comes before bytecode. Only what will be restored is worth reading for this. */
function ranked(rivals: readonly Placed[], isOwn: boolean): Placed[] {
  const others = rivals.filter(({ member }) => member.kind !== "bytecode");
  const caches = rivals.filter(({ member }) => member.kind === "bytecode");
  if (others.length > 0 && !isOwn) return [...others, ...caches];
  const best = bestFirst(caches.map((placed) => ({ placed, name: placed.member.name, read: placed.member.read })));
  return [...others, ...best.map(({ placed }) => placed)];
}

/** Source that was emptied or overwritten is still copied, but the user must hear that its cache says otherwise. */
function staleSourceNote([{ member: source }, cache]: readonly Placed[]): string[] {
  if (source.kind !== "source" || cache?.member.kind !== "bytecode") return [];
  const header = unlessUnreadable(() => readPycHeader(cache.member.read()).header);
  const size = header?.kind === "timestamp" ? header.sourceSize : undefined;
  if (!size || size === source.size) return [];
  return [
    `${source.name} has ${source.size} bytes, but ${cache.member.name} was made from ${size}; decompile that to compare`,
  ];
}

function asModule(file: ProgramFile, { kind }: Member): ProgramModule {
  const path = file.file.replace(/\.pyw?$/i, "");
  const isPackage = path.endsWith("/__init__");
  const name = path.replace(/\/__init__$/, "").replaceAll("/", ".");
  return { ...file, name, isPackage, kind: kind === "bytecode" ? kind : "source" };
}

export function describeProgram(opened: Opened): Program {
  const members = opened.members.map(asImported);
  const layout = findLayout(members);
  const omitted: [LeftOut["reason"], Member][] = [];
  const placed = placeMembers(members, layout).filter(({ member, rootKind }) => {
    const reason = rootKind === "system" ? rootKind : member.kind === "link" ? member.kind : undefined;
    if (reason) omitted.push([reason, member]);
    return !reason;
  });
  const distributions = distributionsIn(placed);
  const commands = distributions.flatMap((each) => each.commands);
  const calls = [...layout.calls, ...commands.filter(({ name }) => layout.commands.includes(name))];
  const bundled = commonestVersion(placed.filter(({ rootKind }) => rootKind === "bundle"));
  const started = calls.map(({ module }) => topOf(module));
  const { units, ownerOf } = findOwners(placed, distributions, started, bundled);
  const owners = new Map(placed.map((each) => [each, ownerOf(each)]));

  // The program's own files choose their places first. What is never restored competes only with its own kind.
  const notes = [...opened.notes, ...notesOnMissingParts(members)];
  const chosen = new Set<Placed>();
  const taken = new Set<string>();
  const byOwner = groupBy(placed, (each) => owners.get(each));
  for (const owner of OWNERS) {
    if (owner !== "library") taken.clear();
    for (const [file, rivals] of groupBy(byOwner.get(owner) ?? [], (each) => each.file)) {
      const order = ranked(rivals, owner === "own");
      const folders = [...prefixesOf(file)];
      const isFree = !taken.has(file) && !taken.has(`${file}/`) && !folders.some((it) => taken.has(it.slice(0, -1)));
      if (isFree) chosen.add(order[0]);
      if (isFree) for (const path of [file, ...folders.slice(0, -1)]) taken.add(path);
      if (owner === "own") notes.push(...staleSourceNote(order));
      for (const { member, root } of order.slice(Number(isFree))) {
        const isCache = isFree && member.kind === "bytecode" && root === order[0].root;
        omitted.push([owner !== "own" ? owner : isCache ? "superseded" : "duplicate", member]);
      }
    }
  }

  const kept = placed.filter((each) => chosen.has(each));
  const fileOf = (each: Placed): ProgramFile => {
    const { name, size, read } = each.member;
    return { file: each.file, member: name, owner: owners.get(each) as Owner, size, read };
  };
  const isCode = ({ member, role }: Placed): boolean => isModule(member) || role === "script";
  const modules = kept.filter(isCode);
  const own = modules.filter((each) => owners.get(each) === "own");
  for (const each of kept) if (owners.get(each) === "own") notes.push(...notesOnMember(each.member));
  const compiled = kept.filter((each) => each.role === "extension" && owners.get(each) === "own");
  const machineCode = compiled.length > 1 ? `and ${compiled.length - 1} more are` : "is";
  if (compiled.length > 0)
    notes.push(`${compiled[0].member.name} ${machineCode} machine code, as Cython makes, with no source to recover`);
  const scripts = [...layout.scripts.keys()].flatMap(
    (script) => placed.find(({ member }) => member === script)?.file ?? [],
  );
  const ownCommands = units.flatMap((unit) => (unit.owner === "own" && unit.distribution?.commands) || []);
  return {
    python: (commonestVersion(own) ?? bundled ?? commonestVersion(placed))?.name,
    freezer: layout.freezer,
    ...findEntryPoints(scripts, [...calls, ...ownCommands], own),
    modules: modules.map((each) => asModule(fileOf(each), each.member)),
    data: kept.filter((each) => !isCode(each)).map(fileOf),
    requirements: findRequirements(units, own, bundled !== undefined),
    leftOut: [...groupBy(omitted, ([reason]) => reason)].map(([reason, group]) => ({
      reason,
      members: group.map(([, { name }]) => name),
    })),
    notes,
  };
}
