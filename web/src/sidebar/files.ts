import { h } from "../dom.js";
import { type Contents, type FunctionEntry, type Listing, OWNERS } from "../engine/model.js";
import { OWNER_TITLES, sign } from "../labels.js";
import type { Session } from "../views/view.js";
import { setUpSplitter } from "../widgets/splitter.js";
import { Tree, type TreeNode } from "../widgets/tree.js";

/** A program of this size has its folders closed at first. */
const MANY_MODULES = 40;
const NO_FUNCTIONS: readonly TreeNode[] = [];
const { compare } = new Intl.Collator("en", { numeric: true });

const isFolder = ({ value }: TreeNode): number => Number(value === undefined);

/** Sorted, folders first. A folder that holds only a folder shares its row. */
function tidied(nodes: readonly TreeNode[]): TreeNode[] {
  return nodes
    .map((node) => {
      let { label, children } = node;
      while (isFolder(node) && children.length === 1 && isFolder(children[0]))
        [label, children] = [label + children[0].label, children[0].children];
      return { ...node, label, children: tidied(children) };
    })
    .sort((a, b) => isFolder(b) - isFolder(a) || compare(a.label, b.label));
}

function folderTree({ modules }: Contents, places: readonly number[], prefix: string): TreeNode[] {
  const roots: TreeNode[] = [];
  const folders = new Map<string, TreeNode>();
  const isFolded = places.length > MANY_MODULES;
  for (const value of places) {
    const { file } = modules[value];
    const parts = file.split("/").filter((part) => part !== "__pycache__");
    let siblings = roots;
    let path = "";
    for (const part of parts.slice(0, -1)) {
      path += `${part}/`;
      const folder = folders.get(path) ?? {
        key: prefix + path,
        label: `${part}/`,
        path,
        className: "folder",
        isFolded,
        children: [],
      };
      if (!folders.has(path)) siblings.push(folder);
      folders.set(path, folder);
      siblings = folder.children;
    }
    siblings.push({
      key: String(value),
      label: parts.at(-1) ?? file,
      path: file,
      className: "module",
      value,
      children: [],
    });
  }
  return tidied(roots);
}

/** The user's own code, and then a closed group for each other owner. */
function moduleTree(contents: Contents): TreeNode[] {
  return OWNERS.flatMap((owner) => {
    const places = [...contents.modules.keys()].filter((place) => contents.modules[place].owner === owner);
    const children = folderTree(contents, places, `${owner}:`);
    if (owner === "own" || places.length === 0) return children;
    const label = `${OWNER_TITLES[owner]} (${places.length})`;
    // A lone folder, such as `PYZ.pyz/`, would only be one more thing to open.
    const opened = children.length === 1 ? [{ ...children[0], isFolded: false }] : children;
    return { key: owner, label, path: label, className: "group", isFolded: true, children: opened };
  });
}

function functionTree(functions: readonly FunctionEntry[]): TreeNode[] {
  const roots: TreeNode[] = [];
  const above: TreeNode[] = [];
  for (const [value, { name, qualname, level }] of functions.entries()) {
    const className = value > 0 && name.startsWith("<") ? "faint" : undefined;
    above[level] = { key: `${value} ${qualname}`, label: name, path: qualname, className, value, children: [] };
    // The module's own code stands above its functions, and not around them, which would cost a level.
    (level < 2 ? roots : above[level - 1].children).push(above[level]);
  }
  return roots;
}

/** The modules of an archive, and the functions of the module that is shown. */
export class FilesPanel {
  readonly title = "Files";
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly modules: Tree;
  private readonly functions: Tree;
  private readonly splitter = h("hr", {
    class: "splitter",
    tabindex: 0,
    "aria-orientation": "horizontal",
    "aria-label": "Height of the modules",
  });
  private readonly trees = new WeakMap<Contents | Listing, readonly TreeNode[]>();

  constructor(session: Session) {
    this.session = session;
    this.modules = new Tree({
      noun: "modules",
      choose: (module) => {
        session.leaveOverview();
        void session.go({ module });
      },
      decorate: ({ value = -1 }) => {
        const { visited, outcomes } = session.program;
        const module = visited.get(value);
        const edited = module?.edit && h("span", { class: "edited", title: "edited" }, "●");
        return [edited, sign(module?.decompiled?.verdict ?? outcomes.get(value))];
      },
    });
    this.functions = new Tree({
      noun: "functions",
      choose: (chosen) => {
        session.leaveOverview();
        void session.go({ module: session.module.place, chosen });
      },
      decorate: ({ value = -1 }) => {
        const { verdict, reason } = session.module.listing?.functions[value] ?? {};
        return [sign(verdict, reason)];
      },
    });
    this.element = h("div", {}, [this.modules.element, this.splitter, this.functions.element]);
    setUpSplitter(this.splitter);
  }

  focus(): void {
    (this.session.program.isArchive ? this.modules : this.functions).focus();
  }

  refresh(): void {
    const { program, module } = this.session;
    const { listing } = module;
    this.modules.element.hidden = this.splitter.hidden = !program.isArchive;
    this.modules.show(program, this.treeOf(program.contents, moduleTree), module.place);
    const functions = listing ? this.treeOf(listing, ({ functions }) => functionTree(functions)) : NO_FUNCTIONS;
    this.functions.show(module, functions, module.state.chosen);
  }

  private treeOf<Key extends Contents | Listing>(key: Key, build: (key: Key) => TreeNode[]): readonly TreeNode[] {
    const tree = this.trees.get(key) ?? build(key);
    this.trees.set(key, tree);
    return tree;
  }
}
