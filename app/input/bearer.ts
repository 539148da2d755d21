/** Returns the token in an Authorization header of the scheme Bearer. */
export function parseBearer(header = ''): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header)?.[1]
}
