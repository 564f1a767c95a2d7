/**
 * A file or a call that cannot be used. The message names the file, the place, the cause and the remedy; the command
 * prints it without a stack trace and exits with 2.
 */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
