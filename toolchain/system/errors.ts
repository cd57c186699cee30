/** A failure that the user can act on. Its message is printed without a stack trace. */
export class Failure extends Error {
  readonly exitStatus: number = 1;
}

/** Wrong usage or input. */
export class InputError extends Failure {
  override readonly exitStatus: number = 2;
}

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  ENOTDIR: "a part of the path is no folder",
  EEXIST: "it exists already",
};

export function reasonFor(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

/** Explains why a file that the user named could not be used. */
export function fileError(action: string, path: string, error: unknown): InputError {
  return new InputError(`cannot ${action} ${path}: ${reasonFor(error)}`);
}

export function progress(message: string): void {
  process.stderr.write(`${message}\n`);
}
