import type { Member } from "../../input/containers/members.js";
import { findCxFreeze } from "./cx-freeze.js";
import { findInstalled } from "./installed.js";
import { Layout, type LayoutFinder } from "./layout.js";
import { findPex } from "./pex.js";
import { findProject } from "./project.js";
import { findPy2app } from "./py2app.js";
import { findPy2exe } from "./py2exe.js";
import { findPyInstaller } from "./pyinstaller.js";
import { findSystems } from "./system.js";

/** The last three take what the freezers have left. */
const FINDERS: readonly LayoutFinder[] = [
  findPyInstaller,
  findCxFreeze,
  findPy2exe,
  findPy2app,
  findPex,
  findInstalled,
  findSystems,
  findProject,
];

export function findLayout(members: readonly Member[]): Layout {
  const layout = new Layout();
  for (const find of FINDERS) find(members, layout);
  return layout;
}
