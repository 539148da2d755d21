/**
 * The path of a mailed link without what mail programs do to it: a space or line break inside,
 * punctuation after it. Undefined for any other path.
 */
export function tidyLinkPath(decodedPath: string): string | undefined {
  const match = /^\/link\/([a-z0-9]{1,64})/i.exec(decodedPath.replace(/[\s\p{Cf}]/gu, ''))
  return match?.[0].toLowerCase()
}

/** The token in the tidy path of a link. */
export function tokenIn(path: string): string | undefined {
  return /^\/link\/([a-z0-9]+)/.exec(path)?.[1]
}
