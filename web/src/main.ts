import "./styles/theme.css";
import "./styles/layout.css";
import "./styles/views.css";
import "./styles/sidebar.css";
import "./styles/program.css";
import { wrap } from "comlink";
import { byId, messageOf, say } from "./dom.js";
import type { Engine } from "./engine/engine.js";
import type { Config } from "./engine/model.js";
import { EXAMPLES } from "./examples.js";
import { Explorer } from "./explorer.js";
import { droppedFolder, pickedFolder } from "./folders.js";
import { fromFragment } from "./state.js";
import { setUpTheme } from "./theme.js";
import { setUpSplitter } from "./widgets/splitter.js";

async function load(path: string): Promise<Response> {
  const response = await fetch(path);
  if (!response.ok) throw new Error(`${path} could not be loaded (status ${response.status})`);
  return response;
}

function followLink(explorer: Explorer): void {
  try {
    void explorer.start(location.hash.length > 1 ? fromFragment(location.hash) : {});
  } catch {
    void explorer.start({}, ["The link is damaged, or is from a newer pyckit."]);
  }
}

function setUpFiles(explorer: Explorer): void {
  const open = (file: File | undefined): void =>
    void file?.arrayBuffer().then(
      (buffer) => explorer.open(new Uint8Array(buffer), file.name),
      () => explorer.notify(`${file.name}: it cannot be read`, true),
    );
  const picker = byId<HTMLInputElement>("file");
  byId("open").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    open(picker.files?.[0]);
    picker.value = "";
  });
  const folderPicker = byId<HTMLInputElement>("folder");
  byId("open-folder").addEventListener("click", () => folderPicker.click());
  folderPicker.addEventListener("change", () => {
    if (folderPicker.files?.length) void explorer.openFolder(pickedFolder([...folderPicker.files]));
    folderPicker.value = "";
  });
  const drop = ({ items, files }: DataTransfer): void => {
    const entry = items[0]?.webkitGetAsEntry();
    if (!entry?.isDirectory) open(files[0]);
    else
      droppedFolder(entry as FileSystemDirectoryEntry).then(
        (folder) => explorer.openFolder(folder),
        () => explorer.notify(`${entry.name}: it cannot be read`, true),
      );
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") drop(event.dataTransfer);
    });
  }
}

function setUpMenu(explorer: Explorer): void {
  const examples = byId<HTMLSelectElement>("examples");
  examples.append(new Option("Examples", ""), ...EXAMPLES.map(({ title }, index) => new Option(title, String(index))));
  examples.addEventListener("change", () => {
    if (examples.value) void explorer.start(EXAMPLES[Number(examples.value)].state);
  });
  // The menu shows its title again, but not at once, as the arrow keys step through a closed menu.
  examples.addEventListener("blur", () => {
    examples.value = "";
  });
  const share = byId("share");
  share.addEventListener("click", async () => {
    const link = explorer.saveLink();
    const copied = navigator.clipboard?.writeText(link) ?? Promise.reject();
    share.textContent = await copied.then(
      () => "Copied",
      () => "Copy the address",
    );
    setTimeout(() => share.replaceChildren("Copy link"), 2000);
  });
}

async function main(): Promise<void> {
  setUpTheme(byId("theme"));
  for (const splitter of document.querySelectorAll<HTMLElement>(".splitter")) setUpSplitter(splitter);
  const RemoteEngine = wrap<typeof Engine>(
    new Worker(new URL("./engine/worker.ts", import.meta.url), { type: "module" }),
  );
  const config: Config = await (await load("config.json")).json();
  const engine = await new RemoteEngine(config, document.baseURI);
  const explorer: Explorer = new Explorer(engine, config, () => followLink(explorer));
  setUpFiles(explorer);
  setUpMenu(explorer);
  if (config.file === undefined || location.hash.length > 1) followLink(explorer);
  else await explorer.open(new Uint8Array(await (await load("api/file")).arrayBuffer()), config.file);
}

main().catch((error: unknown) => say(byId("status"), messageOf(error), true));
