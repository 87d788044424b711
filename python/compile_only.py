# Compiles one file on an interpreter that cannot run the agent. Every Python from 1.0 on must be able to parse this.
# With RESULT alone it writes which Python it is. With RESULT SOURCE FILENAME MODE it writes marshalled code,
# or else the error as a marshalled (reason, line).
import marshal
import sys


def describe(error):
    # type: (object) -> tuple
    if type(error) == type(()):
        return (error[0], error[1][1])
    if hasattr(error, 'msg') and hasattr(error, 'lineno'):
        return (error.msg, error.lineno)
    return (str(error), None)


def compiled(path, filename, mode):
    # type: (str, str, str) -> object
    source = open(path, 'rb').read()
    try:
        return compile(source, filename, mode)
    except:
        if hasattr(sys, 'exc_info'):
            return describe(sys.exc_info()[1])
        return describe(sys.exc_value)


if len(sys.argv) > 2:
    result = open(sys.argv[1], 'wb')
    written = result.write(marshal.dumps(compiled(sys.argv[2], sys.argv[3], sys.argv[4])))
else:
    result = open(sys.argv[1], 'w')
    written = result.write(sys.version)
result.close()
