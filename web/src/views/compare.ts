import type { AlignedInstruction, AlignedRow, Verdict } from "pyckit";
import { badge, coalesced, h, messageOf, say } from "../dom.js";
import type { ComparedFunction, Rival } from "../engine/model.js";
import { describeMark, type OpenModule } from "../open-module.js";
import type { State } from "../state.js";
import { appendInParts } from "../widgets/parts.js";
import { Editor } from "./editor.js";
import { pythonOptions, type Session, type View } from "./view.js";

const MEANINGS: Readonly<Record<Verdict, string>> = {
  identical: "The same instructions and tables.",
  equivalent: "They differ only in layout, and do the same.",
  different: "The instructions differ in more than layout.",
};
/** Further functions are drawn when they are opened. */
const OPEN_AT_FIRST = 8;

function side(instruction: AlignedInstruction | undefined, change: string | undefined): HTMLElement {
  if (!instruction) return h("td");
  const { offset, op, argument } = instruction;
  return h("td", { class: change }, [
    h("span", { class: "offset" }, String(offset)),
    h("span", { class: "opname" }, op),
    ` ${argument}`,
  ]);
}

function drawFunction({ qualname, verdict, reason, rows }: ComparedFunction, isOpen: boolean): HTMLElement {
  const count = (which: "left" | "right"): number => rows.filter((row) => row[which]).length;
  const counts = h("span", { class: "faint" }, `${count("left")} → ${count("right")} instructions`);
  const details = h("details", { open: isOpen }, [
    h("summary", { title: reason }, [h("code", {}, qualname), badge(verdict), counts]),
  ]);
  const drawRow = ({ left, right, isSame }: AlignedRow): HTMLElement =>
    h("tr", {}, [side(left, isSame ? undefined : "removed"), side(right, isSame ? undefined : "added")]);
  const draw = (): HTMLElement => appendInParts(details, rows, (part) => h("table", {}, part.map(drawRow)));
  if (isOpen) draw();
  else details.addEventListener("toggle", draw, { once: true });
  return details;
}

/** The module beside another snippet, itself on another version, or its optimised form. */
export class CompareView implements View {
  readonly title = "Compare";
  readonly element: HTMLElement;
  readonly refresh = coalesced(() => this.compare());
  private readonly session: Session;
  private readonly editor: Editor<OpenModule>;
  private readonly frame = h("div", { class: "snippet" });
  private readonly otherVersion = new Option("another version", "version");
  private readonly rival = h("select", { "aria-label": "Compare with" }, [
    new Option("another snippet", "snippet"),
    this.otherVersion,
    new Option("its optimised form", "optimised"),
  ]);
  private readonly python: HTMLSelectElement;
  private readonly verdict = h("p", { class: "outcome", role: "status" });
  private readonly result = h("div", { class: "comparison fill", tabindex: 0, "aria-label": "Comparison" });

  constructor(session: Session) {
    this.session = session;
    this.python = h("select", { "aria-label": "Other Python version" }, pythonOptions(session.pythons));
    this.editor = new Editor(this.frame, {
      label: "Other snippet",
      language: "python",
      onEdit: (module, rivalSource) => module.change({ rivalSource }),
    });
    this.rival.addEventListener("change", () => session.module.change({ rival: this.rival.value as State["rival"] }));
    this.python.addEventListener("change", () => session.module.change({ rivalPython: this.python.value }));
    const controls = h("div", { class: "bar tools" }, [h("label", {}, ["Compare with ", this.rival]), this.python]);
    this.element = h("div", {}, [controls, this.frame, this.verdict, this.result]);
  }

  /** Sets the controls, and says what to compare with. */
  private rivalOf(python: string): Rival {
    const { module } = this.session;
    const { state } = module;
    const pythons = this.session.pythons.all;
    // Bytecode has no source of its own to compile again.
    this.otherVersion.disabled = module.kind !== "source";
    const kind = state.rival === "version" && module.kind !== "source" ? "snippet" : state.rival;
    this.rival.value = kind;
    this.python.value = state.rivalPython || (pythons[pythons.indexOf(python) - 1] ?? pythons.at(-1) ?? python);
    this.python.hidden = kind !== "version";
    this.frame.hidden = kind !== "snippet";
    this.editor.show(module, state.rivalSource);
    if (kind === "optimised") return kind;
    if (kind === "version")
      return { source: state.source, python: state.rivalPython || this.python.value, optimize: state.optimize };
    return { source: state.rivalSource, python, optimize: state.optimize };
  }

  private async compare(): Promise<void> {
    const { module } = this.session;
    const { listing, engine } = module;
    if (this.editor.turnTo(module)) {
      this.result.replaceChildren();
      say(this.verdict, "");
    }
    if (!listing) return;
    const rival = this.rivalOf(listing.python);
    if (rival !== "optimised" && rival.python !== listing.python)
      say(this.verdict, `Compiling with Python ${rival.python}…`);
    try {
      const compared = await engine.compare(rival);
      if (module !== this.session.module) return;
      this.editor.mark("mark" in compared && !this.frame.hidden ? [compared.mark] : []);
      this.result.classList.toggle("stale", "mark" in compared);
      if ("mark" in compared) return say(this.verdict, describeMark(compared.mark), true);
      const { verdict, functions, notes } = compared;
      say(this.verdict, "");
      this.verdict.append(badge(verdict), ` ${MEANINGS[verdict]}`);
      const changed = functions.filter((each) => each.verdict !== "identical");
      const open = new Set((changed.length > 0 ? changed : functions).slice(0, OPEN_AT_FIRST));
      const changes =
        notes.length > 0 &&
        h(
          "ul",
          {},
          notes.map((note) => h("li", {}, note)),
        );
      this.result.replaceChildren(
        h("div", {}, [changes, ...functions.map((each) => drawFunction(each, open.has(each)))]),
      );
    } catch (error) {
      this.result.replaceChildren();
      say(this.verdict, messageOf(error), true);
    }
  }
}
