export type BodyType = 'form' | 'multipart' | 'json'

/**
 * What a route, and the routes under it, take in a post. Export it as `handle`. Without it they take
 * a URL-encoded form of 16 kB that names each field once.
 */
export interface RouteHandle {
  /** The default is `['form']`. With a handle, a field may be repeated. */
  accepts?: BodyType[]
  /** The default is 16. The body is held in memory. */
  maxBodyKB?: number
}
