// Decompiling and checking. The engine has it done in a worker of its own, and so stays free to answer the page.
import {
  type CodeObject,
  type Compile,
  type Decompiled,
  type DecompileVerdict,
  decompile,
  decompileAndCheck,
  qualifiedNames,
  readMarshal,
  readPyc,
  type Version,
} from "pyckit";
import type { CompileRequest, Marshalled } from "./compilers.js";
import { mapDecompiled, type SourceMap } from "./source-map.js";

/** A module's source, as plain data. */
export interface Reading {
  readonly map: SourceMap;
  readonly verdict: DecompileVerdict;
  /** In the order of `qualifiedNames`. */
  readonly functions: readonly { readonly verdict: DecompileVerdict; readonly reason: string | undefined }[];
  /** Whether it was compiled again. */
  readonly isChecked: boolean;
  /** The release of the interpreter that did so. */
  readonly checkedWith?: string | undefined;
  /** Whether obfuscation was taken out first. */
  readonly isCleaned: boolean;
}

export type RemoteCompile = (source: string, request: CompileRequest) => Promise<Marshalled>;

function readingOf(module: CodeObject, decompiled: Decompiled, isChecked: boolean): Reading {
  const { source, map, verdict, functions } = decompiled;
  const byCode = new Map(functions.map(({ code, verdict, reason }) => [code, { verdict, reason }]));
  return {
    map: mapDecompiled(module, source, map),
    verdict,
    functions: [...qualifiedNames(module).keys()].map((code) => byCode.get(code) ?? { verdict, reason: undefined }),
    isChecked,
    isCleaned: functions.some(({ cleaned }) => cleaned),
  };
}

export const readUnchecked = (module: CodeObject): Reading => readingOf(module, decompile(module), false);

/** A compiler as the library's check wants it. */
export function checkerOf(version: Version, compile: RemoteCompile): Compile {
  return async (source, { mode }) => {
    const result = await compile(source, { python: version.name, mode });
    if ("refusal" in result) throw Object.assign(new Error(), result.refusal);
    return readMarshal(result.bytes, version).value as CodeObject;
  };
}

export class Reader {
  private readonly compile: RemoteCompile;

  constructor(compile: RemoteCompile) {
    this.compile = compile;
  }

  async read(pyc: Uint8Array, checks: boolean): Promise<Reading> {
    const { code } = readPyc(pyc);
    if (!checks) return readUnchecked(code);
    let checkedWith: string | undefined;
    const checker = checkerOf(code.version, async (source, request) => {
      const result = await this.compile(source, request);
      if ("release" in result) checkedWith = result.release;
      return result;
    });
    const decompiled = await decompileAndCheck(code, checker);
    return { ...readingOf(code, decompiled, true), checkedWith };
  }
}
