/** The parameters in which a redirect names the result of the action that caused it. */
export const RESULT_PARAMETERS = ['done', 'notice']

export function resultIn(query: URLSearchParams): string | undefined {
  return RESULT_PARAMETERS.map((name) => query.get(name)).find(Boolean) ?? undefined
}
