import type { Container } from "./container.js";
import { keras } from "./keras.js";
import { py2exe } from "./py2exe.js";
import { pyinstaller, pyz } from "./pyinstaller.js";
import { conda, deb, tar } from "./tar-formats.js";
import { zip } from "./zip.js";

/** In the order in which they are tried: those with a signature at the start, then those that are found from the end. */
export const CONTAINERS: readonly Container[] = [keras, pyz, deb, conda, tar, pyinstaller, py2exe, zip];
