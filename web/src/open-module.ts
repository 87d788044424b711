import type { Remote } from "comlink";
import { coalesced, counted, messageOf } from "./dom.js";
import type { Decompilation, Edit, Listing, Mark, ModuleEntry } from "./engine/model.js";
import type { ModuleEngine } from "./engine/module.js";
import { pythonName } from "./labels.js";
import { initialState, type State } from "./state.js";

export const describeMark = ({ line, message }: Mark): string => `Line ${line}: ${message}`;

/** The versions that can compile. */
export interface Pythons {
  readonly all: readonly string[];
  readonly preferred: string;
}

/**
 * A module that the user has visited, with all that belongs to it: its texts, its edits and its choices. The page
 * keeps none of that, and the views keep what they need by this object.
 */
export class OpenModule {
  /** Its place in the program. */
  readonly place: number;
  readonly entry: ModuleEntry;
  readonly engine: Remote<ModuleEngine>;
  readonly state: State = { ...initialState(), source: "", rivalSource: "" };
  /** `decompiled` text is read-only. `source` is compiled as it is typed. */
  kind: "loading" | "decompiled" | "source" | "unreadable" = "loading";
  decompiled: Decompilation | undefined;
  /** Of the last good code. */
  listing: Listing | undefined;
  /** The fault that keeps the source from compiling. */
  mark: Mark | undefined;
  /** Said before the status: what was assumed about the input, or wrong with a link. */
  notes: readonly string[] = [];
  status = { text: "", isError: false };
  private readonly pythons: Pythons;
  private readonly onChange: () => void;
  private readonly compile = coalesced(() => this.compileSource());
  /** The text that it had when editing began, and whether that came from bytecode. */
  private unedited: { readonly source: string; readonly wasDecompiled: boolean } | undefined;
  /** Assembly text that has taken the place of the module's code. */
  private applied: string | undefined;
  private saved: string | undefined;
  /** Counts the changes of `kind` and of code, so that a late answer about an earlier one is dropped. */
  private turn = 0;

  constructor(place: number, entry: ModuleEntry, engine: Remote<ModuleEngine>, pythons: Pythons, onChange: () => void) {
    this.place = place;
    this.entry = entry;
    this.engine = engine;
    this.pythons = pythons;
    this.onChange = onChange;
  }

  get text(): string {
    return this.kind === "source" ? this.state.source : (this.decompiled?.source ?? "");
  }

  /** The file's name with no folder, cache tag or extension. */
  get stem(): string {
    return this.entry.file.replace(/^.*\//s, "").replace(/(\.[a-z]+-?\d+[^.]*(\.opt-\d)?)?\.\w+$/, "") || "module";
  }

  /** Whether its file holds bytecode, though it may be shown as source by now. */
  get isBytecode(): boolean {
    return this.kind === "decompiled" || this.unedited?.wasDecompiled === true;
  }

  /** What makes it differ from its file. Assembly wins, as it was made from the source. */
  get edit(): Edit | undefined {
    const { source, python, optimize, assembly } = this.state;
    const module = this.place;
    if (assembly) return { module, assembly };
    if (this.kind === "source" && this.unedited && source !== this.unedited.source)
      return { module, source: { text: source, python, optimize } };
    return this.applied === undefined ? undefined : { module, assembly: this.applied };
  }

  get canDiscard(): boolean {
    return this.edit !== undefined || (this.kind === "source" && this.isBytecode);
  }

  get isUnsaved(): boolean {
    const { edit } = this;
    return edit !== undefined && (edit.assembly ?? edit.source?.text) !== this.saved;
  }

  /** The user has this source or assembly text in a file now. */
  noteSaved(text: string | undefined): void {
    this.saved = text;
    this.onChange();
  }

  /** Reads its file, and so also discards all edits. It is done once there is a listing, or a reason for none. */
  async load(python = ""): Promise<void> {
    const turn = ++this.turn;
    this.applied = this.unedited = this.mark = undefined;
    this.state.assembly = "";
    this.report(`Reading ${this.entry.file}…`);
    try {
      const opened = await this.engine.open();
      if (turn !== this.turn) return;
      this.notes = opened.notes;
      if (opened.kind === "bytecode") return this.showDecompiled(opened.decompiled);
      this.unedited = { source: opened.text, wasDecompiled: false };
      await this.type({ source: opened.text, python: python || this.state.python });
    } catch (error) {
      if (turn !== this.turn) return;
      this.kind = "unreadable";
      this.fail(error);
    }
  }

  /** Shows source to edit. */
  type(given: Partial<State>, notes = this.notes): Promise<void> {
    const { all, preferred } = this.pythons;
    const wanted = given.python || preferred;
    const python = all.includes(wanted) ? wanted : preferred;
    this.turn++;
    this.kind = "source";
    this.decompiled = undefined;
    this.notes =
      python === wanted ? notes : [...notes, `There is no ${pythonName(wanted)} here, so this is ${python}.`];
    Object.assign(this.state, given, { python });
    this.onChange();
    return this.compile();
  }

  editAsSource(): void {
    const source = this.text;
    this.unedited = { source, wasDecompiled: true };
    void this.type({ source, python: this.listing?.python });
  }

  /** Makes its edited assembly the module's code, and decompiles that. */
  async applyAssembly(text: string, bytes: Uint8Array): Promise<void> {
    const turn = ++this.turn;
    const decompiled = await this.engine.replace(bytes);
    if (turn !== this.turn) return;
    this.applied = this.state.assembly ? text : this.edit && text;
    this.mark = undefined;
    this.showDecompiled(decompiled);
  }

  change(changes: Partial<State>): void {
    Object.assign(this.state, changes);
    if ("source" in changes || "python" in changes || "optimize" in changes) void this.compile();
    this.onChange();
  }

  report(text: string, isError = false): void {
    this.status = { text, isError };
    this.onChange();
  }

  fail(error: unknown): void {
    this.report(messageOf(error), true);
  }

  private showDecompiled(decompiled: Decompilation): void {
    const { listing, verdict, isChecked, checkedWith } = decompiled;
    const python = pythonName(listing.python);
    const judge = checkedWith ? `Python ${checkedWith}` : python;
    this.kind = "decompiled";
    this.decompiled = decompiled;
    if (isChecked && verdict === "unchecked")
      this.showListing(listing, "It cannot be checked here; `pyckit decompile` says why.");
    else if (isChecked) this.showListing(listing, `Compiled again with ${judge}, and compared function by function.`);
    else if (this.pythons.all.includes(listing.python)) {
      this.showListing(listing, `Checking with ${python}…`);
      void this.check();
    } else {
      const advice = `Get it with \`pyckit pythons --install ${listing.python}\`, and open the file with \`pyckit ui\`.`;
      this.showListing(listing, `Not checked, as there is no ${python} here. ${advice}`);
    }
  }

  private async check(): Promise<void> {
    const { turn } = this;
    try {
      const checked = await this.engine.check();
      if (turn === this.turn && checked.isChecked) this.showDecompiled(checked);
    } catch (error) {
      if (turn === this.turn) this.fail(error);
    }
  }

  private showListing(listing: Listing, status: string): void {
    this.listing = listing;
    if (!listing.functions[this.state.chosen]) this.state.chosen = 0;
    this.report(status);
  }

  private async compileSource(): Promise<void> {
    const { turn } = this;
    const { source, python, optimize } = this.state;
    if (this.kind !== "source") return;
    if (this.listing?.python !== python) this.report(`Starting ${pythonName(python)}…`);
    try {
      const compiled = await this.engine.compile(source, python, optimize);
      if (turn !== this.turn) return;
      this.mark = "mark" in compiled ? compiled.mark : undefined;
      if ("mark" in compiled) return this.report(describeMark(compiled.mark), true);
      const { rows, functions } = compiled.listing;
      const count = counted(rows.length - functions.length, "instruction");
      this.showListing(
        compiled.listing,
        `${count}. Compiled by ${pythonName(python).replace("Python", "CPython")}, and not run.`,
      );
    } catch (error) {
      if (turn === this.turn) this.fail(error);
    }
  }
}
