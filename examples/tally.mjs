// A compiler for Tally, a small language with closures, to a .pyc for any version of Python.
//
//   node tally.mjs primes.tally 3.12 primes.pyc
//
//   statement   let x = e;   x = e;   print e;   return e;   break;   continue;   e;
//               if e { … } else { … }   while e { … }   for x in a .. b { … }   try { … } catch { … }
//   expression  1   "text"   x   (e)   -e   !e   e op e   e(e, …)   fn (x, …) { … }
import { readFileSync, writeFileSync } from "node:fs";
import { assemble, writePyc } from "pyckit";
import * as py from "pyckit/builder";

const TOKEN = /\s+|#.*|(\d+|\w+|"[^"\n]*"|[=!<>]=|&&|\|\||\.\.|\S)/g;
const PRECEDENCE = [["||"], ["&&"], ["==", "!=", "<", "<=", ">", ">="], ["+", "-"], ["*", "/", "%"]];
const KEYWORDS = "let print return break continue if else while for in try catch fn".split(" ");

// A node type of our own. It is written like the built-in ones, and works on every version.
const Print = py.defineNode("Print", {
  emit(builder, value) {
    const sys = py.Call(py.Global("__import__"), [py.Str("sys")]);
    const line = py.Binary("%", py.Str("%s\n"), py.Tuple([value]));
    builder.value(sys).LOAD_ATTR("stdout").LOAD_ATTR("write").value(line).call(1).POP_TOP();
  },
});

function operation(operator, left, right) {
  if (operator === "||") return py.Or([left, right]);
  if (operator === "&&") return py.And([left, right]);
  if (/[=<>]/.test(operator)) return py.Compare(left, [[operator, right]]);
  return py.Binary(operator === "/" ? "//" : operator, left, right);
}

/** Parses straight to nodes, which know no version yet. */
function parse(source, filename) {
  const tokens = [];
  let line = 1;
  for (const [text, token] of source.matchAll(TOKEN)) {
    if (token) tokens.push({ text, line });
    line += text.split("\n").length - 1;
  }
  tokens.push({ text: "", line });
  let at = 0;
  const scopes = [new Set()];

  const peek = () => tokens[at].text;
  const take = () => tokens[at++].text;
  const accept = (text) => peek() === text && ++at;
  const fail = (reason) => {
    throw new SyntaxError(`${filename}:${tokens[at].line}: ${reason}`);
  };
  const expect = (text) => accept(text) || fail(`expected ${text}`);
  const name = () => (/^[a-z_]/i.test(peek()) && !KEYWORDS.includes(peek()) ? take() : fail("expected a name"));
  const known = (variable) => (scopes.some((scope) => scope.has(variable)) ? variable : fail(`unknown ${variable}`));

  function declare() {
    const variable = name();
    scopes.at(-1).add(variable);
    return variable;
  }

  function listOf(parseItem) {
    const items = [];
    while (!accept(")")) {
      if (items.length > 0) expect(",");
      items.push(parseItem());
    }
    return items;
  }

  function functionLiteral() {
    scopes.push(new Set());
    expect("(");
    const made = py.Function("fn", listOf(declare), block());
    scopes.pop();
    return made;
  }

  function operand() {
    if (accept("-")) return py.Unary("-", operand());
    if (accept("!")) return py.Unary("not", operand());
    let value;
    if (accept("fn")) value = functionLiteral();
    else if (accept("(")) value = endedBy(")", expression());
    else if (/^\d/.test(peek())) value = py.Const(BigInt(take()));
    else if (/^".*"$/.test(peek())) value = py.Str(take().slice(1, -1));
    else value = py.Local(known(name()));
    while (accept("(")) value = py.Call(value, listOf(expression));
    return value;
  }

  function expression(level = 0) {
    if (level === PRECEDENCE.length) return operand();
    let value = expression(level + 1);
    while (PRECEDENCE[level].includes(peek())) value = operation(take(), value, expression(level + 1));
    return value;
  }

  function endedBy(text, parsed) {
    expect(text);
    return parsed;
  }

  function statementsUntil(end) {
    const body = [];
    while (!accept(end)) body.push(py.Line(tokens[at].line), statement());
    return py.Suite(body);
  }

  const block = () => expect("{") && statementsUntil("}");

  function statement() {
    if (accept("if")) return py.If(expression(), block(), accept("else") ? block() : py.Pass);
    if (accept("while")) return py.While(expression(), block());
    if (accept("try"))
      return py.TryExcept(endedBy("catch", block()), [{ type: py.Global("Exception"), body: block() }]);
    if (accept("for")) {
      const target = py.LocalAssign(endedBy("in", declare()));
      return py.For(py.Call(py.Global("range"), [endedBy("..", expression()), expression()]), target, block());
    }
    return endedBy(";", simpleStatement());
  }

  function simpleStatement() {
    if (accept("let")) return py.LocalAssign(endedBy("=", declare()), expression());
    if (accept("print")) return Print(expression());
    if (accept("return")) return py.Return(expression());
    if (accept("break")) return py.Break;
    if (accept("continue")) return py.Continue;
    if (tokens[at + 1]?.text !== "=") return py.Discard(expression());
    const variable = endedBy("=", known(name()));
    // The builder turns the enclosing function's variable into a cell.
    return [scopes.at(-1).has(variable) ? py.Pass : py.Nonlocal(variable), py.LocalAssign(variable, expression())];
  }

  // The program runs in a function, so that its variables are ones that closures can share.
  return py.Discard(py.Call(py.Function("main", [], statementsUntil(""))));
}

const [input, version, output] = process.argv.slice(2);
try {
  if (!output) throw new Error("usage: node tally.mjs PROGRAM VERSION OUTPUT");
  const program = parse(readFileSync(input, "utf8"), input);
  writeFileSync(output, writePyc(assemble(py.build(version, program, { filename: input }))));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
