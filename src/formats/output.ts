import { CodeError } from "../errors.js";

/** A constant is written out wherever it is loaded, so a small file can stand for more text than a string can hold. */
const MOST_CHARACTERS = 2 ** 27;
const PIECES_PER_CHUNK = 4096;

/** Text that is put together from many small pieces. */
export class Output {
  private readonly chunks: string[] = [];
  private pieces: string[] = [];
  private length = 0;

  add(piece: string): void {
    this.length += piece.length;
    if (this.length > MOST_CHARACTERS) {
      throw new CodeError(`the text would have more than ${MOST_CHARACTERS} characters, which is the limit`);
    }
    if (this.pieces.push(piece) < PIECES_PER_CHUNK) return;
    this.chunks.push(this.pieces.join(""));
    this.pieces = [];
  }

  toString(): string {
    return this.chunks.concat(this.pieces).join("");
  }
}
