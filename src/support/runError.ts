/** A failure that is neither bad input nor a fault of ours, such as a full disk. Its message is all that the user sees. */
export class RunError extends Error {
  override readonly name = 'RunError';
}
