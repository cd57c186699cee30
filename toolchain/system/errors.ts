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
  EEXIST: "it exists already",
};

/** Explains why a file that the user named could not be used. */
export function fileError(action: string, path: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action} ${path}: ${REASONS[code] ?? message}`);
}

export function progress(message: string): void {
  process.stderr.write(`${message}\n`);
}
