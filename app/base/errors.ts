// The server and the Remix routes are separate bundles, so errors are told apart by name.

/** Something the operator must fix. The message says how, and is printed without a stack. */
export class OperatorError extends Error {
  override name = 'OperatorError'
}

/** The database is locked, full or out of reach. Nothing was half done; a later try may work. */
export class UnavailableError extends Error {
  override name = 'UnavailableError'
}

/** A hook of the configuration threw, or took too long. Its step has changed nothing. */
export class HookError extends Error {
  override name = 'HookError'
}

export function isHookError(error: unknown): error is HookError {
  return error instanceof Error && error.name === 'HookError'
}

export function isUnavailable(error: unknown): error is UnavailableError {
  return error instanceof Error && error.name === 'UnavailableError'
}

/** For `catch`, where a page can do without the answer. */
export function ignoreOutage(error: unknown): undefined {
  if (!isUnavailable(error)) throw error
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Runs `work`. If it throws, tells the operator the problem and then the error's message. */
export function orExplain<T>(problem: string, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw new OperatorError(`${problem}: ${messageOf(error)}`)
  }
}
