import { python } from "@codemirror/lang-python";
import { HighlightStyle, indentUnit, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, StateEffect, StateField, Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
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

interface EditorOptions {
  readonly label: string;
  readonly language: keyof typeof LANGUAGES;
  /** For the user's own edits. */
  readonly onEdit: (text: string) => void;
  /** The pointer or the cursor is at a place in the text, or the pointer has left. */
  readonly onPoint?: (place: number | undefined) => void;
}

/** A CodeMirror editor. Tab leaves it, so that the keyboard is never trapped; Ctrl+] and Ctrl+[ indent. */
export class Editor {
  private readonly view: EditorView;
  private readonly access = new Compartment();

  constructor(parent: HTMLElement, { label, language, onEdit, onPoint }: EditorOptions) {
    this.view = new EditorView({
      parent,
      extensions: [
        syntaxHighlighting(colors),
        minimalSetup,
        lineNumbers(),
        lintGutter(),
        indentUnit.of("    "),
        LANGUAGES[language](),
        light,
        this.access.of([]),
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ transactions, docChanged, selectionSet, state }) => {
          if (transactions.some((each) => each.annotation(Transaction.remote))) return;
          if (docChanged) onEdit(state.doc.toString());
          else if (selectionSet) onPoint?.(state.selection.main.head);
        }),
        EditorView.domEventHandlers({
          mousemove: (event, view) => void onPoint?.(this.characterAt(event, view)),
          mouseleave: () => void onPoint?.(undefined),
          // A dropped file is for the page to open, not text to insert.
          drop: (event) => Boolean(event.dataTransfer?.files.length),
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  show(text: string, isReadOnly = false): void {
    const changes = text === this.text ? [] : { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({
      changes,
      effects: this.access.reconfigure(EditorState.readOnly.of(isReadOnly)),
      annotations: Transaction.remote.of(true),
    });
  }

  light(span: Span | undefined, scroll = false): void {
    const valid = span && span.from < span.to && span.to <= this.view.state.doc.length ? span : undefined;
    this.view.dispatch({ effects: setLight.of(valid) });
    // Only within the editor: on a narrow screen the page must not jump.
    if (!valid || !scroll) return;
    const { scrollDOM } = this.view;
    const { top, bottom } = this.view.lineBlockAt(valid.from);
    if (top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + scrollDOM.clientHeight)
      scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
  }

  mark(marks: readonly Mark[]): void {
    const { state } = this.view;
    const diagnostics = marks.map(({ line, column, message }) => {
      const { from: start, text } = state.doc.line(Math.max(1, Math.min(line, state.doc.lines)));
      const at = Math.max(0, Math.min(column - 1, text.length - 1));
      const length = /^\w+|^./.exec(text.slice(at))?.[0].length ?? 0;
      return { from: start + at, to: start + at + length, severity: "error" as const, message };
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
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

export const describeMark = ({ line, message }: Mark): string => `Line ${line}: ${message}`;
