import { python } from "@codemirror/lang-python";
import { HighlightStyle, indentUnit, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { openSearchPanel, search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, StateEffect, StateField, Transaction } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import { h, UNSEEN } from "../dom.js";
import type { Mark, Span } from "../engine/model.js";

const ASSEMBLY_TOKENS: readonly (readonly [RegExp, string | null])[] = [
  [/^#.*/, "comment"],
  [/^[bu]?("(\\.|[^"\\])*"?|'(\\.|[^'\\])*'?)/, "string"],
  [/^\.[\w-]+/, "keyword"],
  [/^[A-Z][A-Z_+\d]{2,}\b/, "typeName"],
  [/^-?\d[\w.]*/, "number"],
  [/^\w+:/, "labelName"],
  [/^\w+|^./, null],
];

const LANGUAGES = {
  python,
  assembly: (): Extension =>
    StreamLanguage.define({
      token: (stream) => ASSEMBLY_TOKENS.find(([pattern]) => stream.match(pattern))?.[1] ?? null,
    }),
};

const colors = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: [tags.string, tags.number, tags.bool, tags.null], class: "const" },
  { tag: tags.comment, class: "faint" },
  {
    tag: [tags.typeName, tags.function(tags.definition(tags.variableName)), tags.definition(tags.className)],
    class: "opname",
  },
  { tag: tags.labelName, class: "jump" },
]);

const setLight = StateEffect.define<Span | undefined>();
const light = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const effect = effects.find((each) => each.is(setLight));
    if (!effect) return docChanged ? Decoration.none : marks;
    return effect.value
      ? Decoration.set(Decoration.mark({ class: "lit" }).range(effect.value.from, effect.value.to))
      : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});

interface EditorOptions<Owner> {
  readonly label: string;
  readonly language: keyof typeof LANGUAGES;
  /** For the user's own edits. */
  readonly onEdit: (owner: Owner, text: string) => void;
  /** The pointer or the cursor is at a place in the text, or the pointer has left. */
  readonly onPoint?: (place: number | undefined) => void;
  /** A click with Ctrl or Cmd held. */
  readonly onFollow?: (place: number) => void;
}

/** The cursor, and the first line in sight. */
export interface Bookmark {
  readonly cursor: number;
  readonly top: number;
}

/** Brings a line to the top only within the editor: on a narrow screen the page must not jump. */
const scrollsAlone = EditorView.scrollHandler.of((view, { head }, { y, yMargin }) => {
  if (y === "start") view.scrollDOM.scrollTop = view.lineBlockAt(head).top - yMargin;
  return y === "start";
});

/** Marks what the page does, as against the user. */
const BY_PAGE = Transaction.remote.of(true);

/**
 * A CodeMirror editor that keeps a text, an undo history and a scroll position for each owner. Tab leaves it, so that
 * the keyboard is never trapped; Ctrl+] and Ctrl+[ indent.
 */
export class Editor<Owner extends object> {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly kept = new WeakMap<Owner, { state: EditorState; text: string; bookmark: Bookmark }>();
  private owner: Owner | undefined;
  private current = "";
  private marks = "";

  constructor(parent: HTMLElement, { label, language, onEdit, onPoint, onFollow }: EditorOptions<Owner>) {
    this.extensions = [
      syntaxHighlighting(colors),
      highlightSpecialChars({
        addSpecialChars: new RegExp(`(?![\\t\\n])${UNSEEN.source}`, "u"),
        render: (code) => h("span", { class: "cm-specialChar" }, String.fromCodePoint(code)),
      }),
      minimalSetup,
      lineNumbers(),
      lintGutter(),
      indentUnit.of("    "),
      LANGUAGES[language](),
      light,
      scrollsAlone,
      search({ top: true, scrollToMatch: (range) => EditorView.scrollIntoView(range, { y: "center" }) }),
      keymap.of(searchKeymap),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ transactions, docChanged, selectionSet, state }) => {
        if (transactions.length === 0 || transactions.some((each) => each.annotation(Transaction.remote))) return;
        if (docChanged) {
          this.current = state.doc.toString();
          if (this.owner) onEdit(this.owner, this.current);
        } else if (selectionSet) onPoint?.(state.selection.main.from);
      }),
      EditorView.domEventHandlers({
        mousemove: (event, view) => {
          parent.classList.toggle("following", onFollow !== undefined && (event.ctrlKey || event.metaKey));
          onPoint?.(this.characterAt(event, view));
        },
        mouseleave: () => void onPoint?.(undefined),
        mousedown: (event, view) => {
          const place = onFollow && (event.ctrlKey || event.metaKey) ? this.characterAt(event, view) : undefined;
          if (place === undefined) return false;
          view.dispatch({ selection: { anchor: place } });
          onFollow?.(place);
          return true;
        },
        // A dropped file is for the page to open, not text to insert.
        drop: (event) => Boolean(event.dataTransfer?.files.length),
      }),
    ];
    this.view = new EditorView({ parent, state: this.stateOf("", true) });
  }

  get text(): string {
    return this.current;
  }

  get cursor(): number {
    return this.view.state.selection.main.from;
  }

  get selectedText(): string {
    const { state, hasFocus } = this.view;
    return hasFocus ? state.sliceDoc(state.selection.main.from, state.selection.main.to) : "";
  }

  /** Brings back what it last showed for that owner, or else nothing. Gives whether the owner is another. */
  turnTo(owner: Owner): boolean {
    if (owner === this.owner) return false;
    if (this.owner)
      this.kept.set(this.owner, { state: this.view.state, text: this.current, bookmark: this.bookmark() });
    const { state = this.stateOf("", true), text = "", bookmark = { cursor: 0, top: 0 } } = this.kept.get(owner) ?? {};
    this.owner = owner;
    this.load(state, text, bookmark);
    return true;
  }

  /** Another text starts another history, so that Undo never brings back what the user did not type. */
  show(owner: Owner, text: string, isReadOnly = false): void {
    this.turnTo(owner);
    if (text !== this.current || isReadOnly !== this.view.state.readOnly)
      this.load(this.stateOf(text, isReadOnly), text, this.bookmark());
  }

  focus(): void {
    this.view.focus();
  }

  search(): void {
    openSearchPanel(this.view);
  }

  bookmark(): Bookmark {
    const { view } = this;
    return { cursor: this.cursor, top: view.lineBlockAtHeight(view.scrollDOM.scrollTop + 2).from };
  }

  restore({ cursor, top }: Bookmark): void {
    const { length } = this.view.state.doc;
    const anchor = Math.min(cursor, length);
    this.view.dispatch({ selection: anchor === this.cursor ? undefined : { anchor }, annotations: BY_PAGE });
    this.scrollTo(Math.min(top, length), 0);
  }

  /** Puts the cursor there and lights it. `isAtTop` brings it to the top, even if it is in sight. */
  reveal(span: Span | undefined, isAtTop = false): void {
    if (!span || span.to > this.view.state.doc.length) return;
    this.view.dispatch({ selection: { anchor: span.from }, annotations: BY_PAGE });
    this.light(span, !isAtTop);
    if (isAtTop) this.scrollTo(span.from, 0);
    const { scrollDOM, state, defaultCharacterWidth } = this.view;
    const left = (span.from - state.doc.lineAt(span.from).from) * defaultCharacterWidth;
    scrollDOM.scrollLeft = left > scrollDOM.clientWidth * 0.7 ? left - scrollDOM.clientWidth / 2 : 0;
  }

  light(span: Span | undefined, scroll = false): void {
    const valid = span && span.from < span.to && span.to <= this.view.state.doc.length ? span : undefined;
    this.view.dispatch({ effects: setLight.of(valid) });
    if (!span || !scroll || span.from > this.view.state.doc.length) return;
    const { scrollTop, clientHeight } = this.view.scrollDOM;
    const { top, bottom } = this.view.lineBlockAt(span.from);
    if (top < scrollTop || bottom > scrollTop + clientHeight - 30) this.scrollTo(span.from, clientHeight / 3);
  }

  mark(marks: readonly Mark[]): void {
    const { state } = this.view;
    if (this.marks === JSON.stringify(marks)) return;
    this.marks = JSON.stringify(marks);
    const diagnostics = marks.map(({ line, column, message }) => {
      const { from: start, text } = state.doc.line(Math.max(1, Math.min(line, state.doc.lines)));
      const at = Math.max(0, Math.min(column - 1, text.length - 1));
      const length = /^\w+|^./.exec(text.slice(at))?.[0].length ?? 0;
      return { from: start + at, to: start + at + length, severity: "error" as const, message };
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  private stateOf(doc: string, isReadOnly: boolean): EditorState {
    return EditorState.create({ doc, extensions: [this.extensions, EditorState.readOnly.of(isReadOnly)] });
  }

  private load(state: EditorState, text: string, bookmark: Bookmark): void {
    this.current = text;
    this.marks = "";
    this.view.setState(state);
    this.view.scrollDOM.scrollLeft = 0;
    this.restore(bookmark);
  }

  private scrollTo(place: number, yMargin: number): void {
    this.view.dispatch({ effects: EditorView.scrollIntoView(place, { y: "start", yMargin }) });
  }

  /** `posAtCoords` gives the nearest gap between characters, also far beyond the end of a line. */
  private characterAt({ clientX: x, clientY: y }: MouseEvent, view: EditorView): number | undefined {
    const gap = view.posAtCoords({ x, y });
    if (gap === null) return undefined;
    return [gap, gap - 1].find((place) => {
      const box = place >= 0 ? view.coordsForChar(place) : null;
      return box !== null && x >= box.left && x <= box.right + 1 && Math.abs(y - (box.top + box.bottom) / 2) < 12;
    });
  }
}
