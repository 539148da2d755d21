// A host gets this file's declarations, so it imports nothing.

/** What a call of `auth.api` throws when it is refused. docs/api.md lists the codes. */
export class ApiError extends Error {
  override readonly name = 'ApiError'
  /** Stable, for your code to test, such as `code-wrong`. */
  declare readonly code: string
  /** The status that the HTTP API would answer with. */
  declare readonly status: number
  /** A sentence for the person, in the requested language. */
  declare readonly detail: string
  /** How many more guesses the code allows. */
  declare readonly triesLeft?: number
  /** What is wrong with the arguments, in English, for the developer. */
  declare readonly errors?: { field: string; message: string }[]
  /** How many seconds to wait before trying again. */
  declare readonly retryAfter?: number

  constructor(problem: Omit<ApiError, keyof Error>, options?: { cause?: unknown }) {
    const faults = problem.errors?.map(({ field, message }) => `${field || 'input'}: ${message}`)
    super(faults?.join('; ') ?? problem.detail, options)
    Object.assign(this, problem)
  }
}
