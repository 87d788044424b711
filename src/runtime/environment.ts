// The places that environment variables name. An empty or relative one would lead into the working directory, which
// may hold the very files that a user does not trust, so it counts as unset.
import { userInfo } from "node:os";
import { delimiter, isAbsolute } from "node:path";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The variables by which an interpreter, or a script that starts one, finds programs and libraries. */
const PLACE_VARIABLES = new RegExp(
  `^(${[
    "PATH|HOME|USERPROFILE|(LOCAL)?APPDATA|XDG_\\w+_(HOME|DIRS)|BASH_ENV|(DY)?LD_\\w*PATH",
    "PYTHON(HOME|USERBASE|PYCACHEPREFIX|EXECUTABLE)|VIRTUAL_ENV|PYENV_(ROOT|HOOK_PATH)",
    "(CONDA|MAMBA)_(\\w+_)?PREFIX|(ASDF|MISE|UV)_\\w*DIR",
  ].join("|")})$`,
  "i",
);

/** The path in a variable, if it is absolute. */
export function pathIn(value: string | undefined): string | undefined {
  return value !== undefined && isAbsolute(value) ? value : undefined;
}

/** The absolute paths in a list such as the PATH. */
export function pathsIn(value: string | undefined): string[] {
  return [...new Set(value?.split(delimiter).filter((path) => isAbsolute(path)))];
}

function homeOfAccount(): string | undefined {
  try {
    return pathIn(userInfo().homedir);
  } catch {
    // A container's user may have no account.
    return undefined;
  }
}

export function homeFolder(env: Environment): string | undefined {
  return pathIn(env.HOME) ?? pathIn(env.USERPROFILE) ?? homeOfAccount();
}

/** The environment for a program that pyckit starts for its own ends, with no way into the working directory. */
export function withoutRelativePlaces(env: Environment): Record<string, string> {
  const entries = Object.entries(env).flatMap(([name, value]): [string, string][] => {
    if (value === undefined) return [];
    if (!PLACE_VARIABLES.test(name)) return [[name, value]];
    const places = pathsIn(value).join(delimiter);
    // With no PATH at all, a shell falls back on a list that may end in the working directory.
    const fallback = name === "PATH" && process.platform !== "win32" ? "/usr/bin:/bin" : "";
    return places || fallback ? [[name, places || fallback]] : [];
  });
  return Object.fromEntries(entries);
}
