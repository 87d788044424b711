import { button, coalesced, h, messageOf, say } from "../dom.js";
import { describeMark, Editor } from "./editor.js";
import type { Session, View } from "./view.js";

/** The module as assembly text, to edit and to download. */
export class AssemblyView implements View {
  readonly title = "Assembly";
  readonly element: HTMLElement;
  readonly refresh = coalesced(() => this.assemble());
  private readonly session: Session;
  private readonly editor: Editor;
  private readonly status = h("p", { class: "status", role: "status" });
  private readonly download = button("Download .pyc", () => this.save(), { class: "primary" });
  private readonly explore = button("Decompile", () => this.session.open(this.bytes as Uint8Array, this.fileName));
  private readonly reset = button("Discard edits", () => this.session.change({ assembly: "" }));
  private bytes: Uint8Array | undefined;

  constructor(session: Session) {
    this.session = session;
    const frame = h("div", { class: "fill" });
    this.editor = new Editor(frame, {
      label: "Assembly",
      language: "assembly",
      onEdit: (assembly) => session.change({ assembly: assembly || "\n" }),
    });
    this.element = h("div", {}, [
      h("div", { class: "bar tools" }, [this.download, this.explore, this.reset]),
      frame,
      this.status,
    ]);
    this.offer(undefined);
  }

  private get fileName(): string {
    return `${this.session.fileName?.replace(/^.*\/|\.\w+$/gs, "") || "module"}.pyc`;
  }

  private offer(bytes: Uint8Array | undefined): void {
    this.bytes = bytes;
    this.download.disabled = this.explore.disabled = !bytes;
  }

  private async assemble(): Promise<void> {
    const { engine, state, listing } = this.session;
    this.reset.disabled = !state.assembly;
    this.offer(undefined);
    if (!listing && !state.assembly) return;
    try {
      const generated = state.assembly || (await engine.assembly());
      // The user may have typed meanwhile, and their text wins.
      const text = state.assembly || generated;
      this.editor.show(text);
      const result = await engine.assemble(text);
      if (text !== this.editor.text) return;
      const marks = "marks" in result ? result.marks : [];
      this.editor.mark(marks);
      if ("bytes" in result) this.offer(result.bytes);
      const edited = state.assembly ? " It is edited, and no longer follows the source." : "";
      say(
        this.status,
        marks.slice(0, 3).map(describeMark).join("\n") || `The verifier accepts this.${edited}`,
        marks.length > 0,
      );
    } catch (error) {
      say(this.status, messageOf(error), true);
    }
  }

  private save(): void {
    const href = URL.createObjectURL(new Blob([this.bytes as Uint8Array<ArrayBuffer>]));
    h("a", { href, download: this.fileName }).click();
    URL.revokeObjectURL(href);
  }
}
