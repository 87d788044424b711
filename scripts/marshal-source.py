"""Compiles standard input under the file name given, and writes its marshal data; nothing if it is not valid here."""
import marshal
import sys

source = getattr(sys.stdin, "buffer", sys.stdin).read()
try:
    code = compile(source, sys.argv[1], "exec")
except SyntaxError:
    sys.exit()
getattr(sys.stdout, "buffer", sys.stdout).write(marshal.dumps(code))
