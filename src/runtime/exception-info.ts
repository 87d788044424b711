/** @internal */
export interface ExceptionRecord {
  readonly typeName: string;
  readonly message: string;
  readonly native: string;
}

/** A Python exception. */
export class ExceptionInfo {
  readonly typeName: string;
  /** `str(exception)`. */
  readonly message: string;
  /** What the interpreter prints when nothing catches it. */
  readonly native: string;

  /** @internal */
  constructor(record: ExceptionRecord) {
    this.typeName = record.typeName;
    this.message = record.message;
    this.native = record.native;
  }

  /** The exception without its traceback, such as `ValueError: no`. */
  exconly(): string {
    return this.message ? `${this.typeName}: ${this.message}` : this.typeName;
  }
}
