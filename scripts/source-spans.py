"""Where CPython's own tokenizer and `inspect` find the statements and the definitions of a source."""
import inspect
import tokenize

LAYOUT = tokenize.NL, tokenize.COMMENT, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER


def statement_spans(lines):
    spans, start, reader = [], None, iter(lines)
    for kind, _, (line, _), _, _ in tokenize.generate_tokens(lambda: next(reader, "")):
        if kind == tokenize.NEWLINE and start:
            spans.append((start, line))
            start = None
        elif kind not in LAYOUT and kind != tokenize.NEWLINE:
            start = start or line
    return tuple(spans)


def spans(text, definition_lines):
    """The first and last line of each statement, and the last line of the block at each of `definition_lines`."""
    lines = [line + "\n" for line in text.split("\n")]
    return statement_spans(lines), tuple(line - 1 + len(inspect.getblock(lines[line - 1:])) for line in definition_lines)
