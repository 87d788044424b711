// The formats whose files are in a tar archive.
import { decodeLatin1 } from "../../marshal/text.js";
import { sliceOf, sourceOf } from "../byte-source.js";
import { hasSignature } from "../bytes.js";
import { InputError } from "../errors.js";
import { MAX_INPUT_BYTES } from "../limits.js";
import { looksLikeContainer, SOURCE_NAME, startsLikeBytecode } from "../names.js";
import type { Container } from "./container.js";
import { imageContents } from "./image.js";
import { plainFile } from "./stored-file.js";
import { isTarHeader, tarFiles, uncompressed } from "./tar.js";
import { zipFiles } from "./zip.js";

/** Also a single compressed file of code, such as `m.pyc.gz`. */
export const tar: Container = {
  format: "tar",
  open({ name = "", source, allowance }) {
    const data = uncompressed(source, allowance);
    const head = data.read(0, 512);
    if (isTarHeader(head)) {
      const files = tarFiles(data, allowance);
      const isConda = files.some((file) => file.name === "info/index.json");
      return imageContents(files, allowance) ?? { files, format: isConda ? "conda" : undefined };
    }
    const inner = name.replace(/^.*[/\\]|\.(gz|bz2|xz|lzma|zstd?)$/gis, "");
    const isCode = startsLikeBytecode(head) || SOURCE_NAME.test(inner) || looksLikeContainer("", head);
    return data !== source && isCode ? { format: "compressed", files: [plainFile(inner, data)] } : undefined;
  },
};

const AR_HEADER_SIZE = 60;

/** An `ar` archive, whose third member is the tar. */
export const deb: Container = {
  format: "deb",
  open({ head, source, allowance }) {
    if (!hasSignature(head, "!<arch>\ndebian-binary")) return undefined;
    for (let at = 8; at + AR_HEADER_SIZE <= source.size; ) {
      const header = decodeLatin1(source.read(at, at + AR_HEADER_SIZE));
      const size = Number(/^\d+/.exec(header.slice(48))?.[0]);
      at += AR_HEADER_SIZE;
      if (header.startsWith("data.tar") && size > 0) return { files: tarFiles(sliceOf(source, at, size), allowance) };
      at += size + (size % 2);
    }
    throw new InputError("damaged", "the Debian package is cut short or damaged: it has no data.tar; get a fresh copy");
  },
};

/** A zip of two tar archives, of which one describes the other. */
export const conda: Container = {
  format: "conda",
  open({ head, source, allowance }) {
    const startsWell = ["metadata.json", "pkg-", "info-"].some((name) => hasSignature(head, name, 30));
    const files = hasSignature(head, "PK") && startsWell ? zipFiles(source) : undefined;
    const content = files?.find(({ name }) => /^pkg-.*\.tar\.zst$/.test(name));
    return content && { files: tarFiles(content.stream?.() ?? sourceOf(content.read(MAX_INPUT_BYTES)), allowance) };
  },
};
