export { decodeExceptionTable, type ExceptionEntry, encodeExceptionTable } from "./exception-table.js";
export { decodePositions, encodePositions, type LineRange, lineAt, lineRanges, lnotabOf, positionAt } from "./lines.js";
export { atLine, type Position, type PositionRange } from "./position.js";
export { type Pyc, type PycContent, type PycHeader, readPyc, readPycHeader, writePyc } from "./pyc.js";
export { qualifiedNames } from "./qualified-names.js";
export { hashHeader, sourceHash } from "./source-hash.js";
