import { button, coalesced, download, h, messageOf, say } from "../dom.js";
import type { FunctionEntry, Listing, Span } from "../engine/model.js";
import { describeMark, type OpenModule } from "../open-module.js";
import { Editor } from "./editor.js";
import type { Session, View } from "./view.js";

const BLOCK_LINE = /^[ \t]*(\.(?:def|code)[ \t]+("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s(]+)|\.end\b)/gm;

/** The line that opens a function's block. Blocks are told by their names and nesting, so the text may be edited. */
function blockOf(text: string, functions: readonly FunctionEntry[], chosen: number): Span | undefined {
  if (chosen === 0) return { from: 0, to: 0 };
  const names: string[] = [];
  const paths = functions.slice(1, chosen + 1).map(({ name, level }) => {
    names.splice(level - 1, names.length, name);
    return names.join("\n");
  });
  let earlier = paths.filter((path) => path === paths.at(-1)).length - 1;
  const open: string[] = [];
  for (const { 0: line, 1: directive, 2: name, index } of text.matchAll(BLOCK_LINE)) {
    if (name === undefined) open.pop();
    else if (open.push(name.replace(/^["']|["']$/g, "")) && open.join("\n") === paths.at(-1) && earlier-- === 0)
      return { from: index + line.length - directive.length, to: index + line.length };
  }
  return undefined;
}

interface Assembled {
  readonly module: OpenModule;
  readonly text: string;
  readonly bytes: Uint8Array;
}

/** The module as assembly text, to edit and to download. */
export class AssemblyView implements View {
  readonly title = "Assembly";
  readonly element: HTMLElement;
  private readonly session: Session;
  private readonly editor: Editor<OpenModule>;
  private readonly assemble = coalesced(() => this.assembleShown());
  private readonly status = h("p", { class: "status", role: "status" });
  private readonly download = button("Download .pyc", () => this.save(), { class: "primary" });
  private readonly explore = button("Decompile", () => this.decompile());
  private readonly reset = button("Discard edits", () => this.session.module.change({ assembly: "" }));
  /** By module, the function that was last brought into sight. */
  private readonly revealed = new WeakMap<OpenModule, number>();
  private readonly generated = new WeakMap<Listing, string>();
  private offered: Assembled | undefined;

  constructor(session: Session) {
    this.session = session;
    const frame = h("div", { class: "fill" });
    this.editor = new Editor(frame, {
      label: "Assembly",
      language: "assembly",
      onEdit: (module, text) => {
        const isAsGenerated = module.listing !== undefined && text === this.generated.get(module.listing);
        module.change({ assembly: isAsGenerated ? "" : text || "\n" });
      },
    });
    this.element = h("div", {}, [
      h("div", { class: "bar tools" }, [this.download, this.explore, this.reset]),
      frame,
      this.status,
    ]);
    this.offer(undefined);
  }

  refresh(): Promise<void> {
    const { module } = this.session;
    if (this.editor.turnTo(module)) say(this.status, "");
    this.reset.disabled = !module.state.assembly;
    if (this.offered?.module !== module || this.offered.text !== this.textOf(module)) this.offer(undefined);
    return this.assemble();
  }

  private textOf({ state, listing }: OpenModule): string | undefined {
    return state.assembly || (listing && this.generated.get(listing));
  }

  private offer(assembled: Assembled | undefined): void {
    this.offered = assembled;
    this.download.disabled = this.explore.disabled = !assembled;
  }

  private async assembleShown(): Promise<void> {
    const { module } = this.session;
    const { engine, state, listing } = module;
    try {
      if (listing && this.textOf(module) === undefined) this.generated.set(listing, await engine.assembly());
      // The user may have typed meanwhile, and their text wins.
      const text = this.textOf(module);
      if (text === undefined || module !== this.session.module) return;
      // An editor that was emptied stays so, though the state has a line break to tell that from no edit.
      if (text !== "\n" || this.editor.text) this.editor.show(module, text);
      if (listing && (this.revealed.get(module) ?? 0) !== state.chosen)
        this.editor.reveal(blockOf(text, listing.functions, state.chosen), true);
      if (listing) this.revealed.set(module, state.chosen);
      if (this.offered) return;
      const result = await engine.assemble(text);
      if (module !== this.session.module || text !== this.textOf(module)) return;
      const marks = "marks" in result ? result.marks : [];
      this.editor.mark(marks);
      if ("bytes" in result) this.offer({ module, text, bytes: result.bytes });
      const edited = state.assembly ? " It is edited, and no longer follows the source." : "";
      const faults = marks.slice(0, 3).map(describeMark);
      say(this.status, faults.length > 0 ? faults : `The verifier accepts this.${edited}`, faults.length > 0);
    } catch (error) {
      if (module === this.session.module) say(this.status, messageOf(error), true);
    }
  }

  private save(): void {
    const { module, text, bytes } = this.offered as Assembled;
    download(`${module.stem}.pyc`, bytes);
    module.noteSaved(module.state.assembly ? text : (module.edit?.assembly ?? module.edit?.source?.text));
  }

  /** Bytecode is replaced where it is. Source has no place for it, so it opens as a file of its own. */
  private decompile(): void {
    const { module, text, bytes } = this.offered as Assembled;
    if (module.isBytecode || this.session.program.isArchive) void module.applyAssembly(text, bytes);
    else void this.session.open(bytes, `${module.stem}.pyc`);
  }
}
