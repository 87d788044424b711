# Lists a source file with the interpreter's own dis. Every Python from 1.0 on must be able to parse this.
import dis
import sys


def show(code):
    # type: (object) -> None
    dis.disco(code)
    for child in code.co_consts:
        if type(child) == type(code):
            written = sys.stdout.write('\nDisassembly of ' + (child.co_name or '<lambda>') + ':\n')
            show(child)


show(compile(open(sys.argv[1], 'r').read(), 'basics.py', 'exec'))
