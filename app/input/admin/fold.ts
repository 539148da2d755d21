import { withoutAccents } from '../accents'

/** For searching: without case and accents, and with one kind of apostrophe. */
export function fold(text: string): string {
  return withoutAccents(text)
    .replace(/[‘’ʼ`]/g, "'")
    .toLowerCase()
}
