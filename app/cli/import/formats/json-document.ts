// Finds the users in a JSON document of any size: an array of them, or an object with such an array,
// or several of these in a row. It only counts brackets, and leaves each user to JSON.parse.
import { OperatorError } from '~/base/errors'
import { SIZES } from '~/base/limits'
import { refuseOperator } from '~/base/outcome'
import { quote } from '../rows/cells'
import { LIST_OF_USERS, TOO_DEEP, toRow } from './json-lines'
import { ROW_LIMIT, type RawRow } from './split'

/** A user is at most this far down: in a list, in a realm, in an array. */
const LEVELS_AROUND = 3
/** In characters. It is all held in memory. */
const MOST_AROUND = 30_000_000
const ENDS_BEFORE_LIST = new RegExp(`${LIST_OF_USERS.source}$`, 'i')

interface OpenObject {
  line: number
  depth: number
  /** Its text up to the present piece, unless that is too long. */
  text?: string
  /** The end of that text. */
  tail: string
  /** What comes before its first list or object. */
  head?: string
  /** Where it starts in the present piece. */
  from: number
}

class Scanner {
  rows: RawRow[] = []
  hasStopped = false
  #line = 1
  #depth = 0
  #inString = false
  #isEscaped = false
  #count = 0
  #lastLine = 0
  /** A user, or an object that may turn out to hold a list of them. */
  #open?: OpenObject
  /** The depth of that list's items, while it is being read. */
  #listDepth?: number
  #realm?: string
  /** Set if `#open` is the rest of an object whose list has been read. */
  #isRest = false

  /** `onAround` gets each character that is not inside a list of users. */
  constructor(private readonly onAround?: (character: string) => void) {}

  scan(piece: string): void {
    for (let at = 0; at < piece.length && !this.hasStopped; at++) {
      const character = piece[at]
      const wasInList = this.#listDepth !== undefined
      if (character === '\n') this.#line++
      if (this.#inString) {
        this.#inString = this.#isEscaped || character !== '"'
        this.#isEscaped = !this.#isEscaped && character === '\\'
      } else if (character === '"') this.#inString = true
      else if (character === '{' || character === '[') this.#enter(piece, at)
      else if (character === '}' || character === ']') this.#leave(piece, at)
      if (!wasInList || this.#listDepth === undefined) this.onAround?.(piece.charAt(at))
    }
    if (this.#open) this.#take(this.#open, piece, piece.length).from = 0
  }

  end(): void {
    if (this.#depth > 0 && !this.hasStopped)
      this.#stop(
        'The file ends before its JSON does. It was cut off, or lacks a quote or a bracket.',
      )
  }

  #stop(problem: string): void {
    this.hasStopped = true
    this.rows.push({ line: this.#open?.line ?? this.#line, ...refuseOperator(problem) })
  }

  #take(open: OpenObject, piece: string, end: number): OpenObject {
    const added = piece.slice(open.from, end)
    open.from = end
    open.tail = (open.tail + added).slice(-100)
    const fits = open.text !== undefined && open.text.length + added.length <= ROW_LIMIT
    open.text = fits ? open.text + added : undefined
    return open
  }

  #enter(piece: string, at: number): void {
    const [open, depth] = [this.#open, this.#depth++]
    if (depth >= SIZES.importDepth + LEVELS_AROUND)
      return this.#stop(`${TOO_DEEP} The rest of the file was not read.`)
    if (!open && piece[at] === '{')
      this.#open = { line: this.#line, depth, text: '', tail: '', from: at }
    if (!open || this.#listDepth !== undefined || depth !== open.depth + 1) return

    this.#take(open, piece, at + 1).head ??= open.text
    if (!ENDS_BEFORE_LIST.test(open.tail)) return
    this.#checkRealm(open.head)
    this.#open = undefined
    this.#listDepth = depth + 1
  }

  #leave(piece: string, at: number): void {
    const [open, depth] = [this.#open, --this.#depth]
    if (depth < 0) return this.#stop('A bracket closes nothing. The rest of the file was not read.')
    if (depth + 1 === this.#listDepth) {
      this.#open = { line: this.#line, depth: depth - 1, text: '', tail: '', from: at }
      this.#listDepth = undefined
      this.#isRest = true
    } else if (open?.depth === depth) {
      this.#open = undefined
      this.#take(open, piece, at + 1)
      if (this.#isRest && this.#listDepth === undefined) this.#isRest = false
      else this.#addUser(open)
    }
  }

  #addUser({ line, text }: OpenObject): void {
    this.#count++
    const place = { line, record: line === this.#lastLine ? this.#count : undefined }
    this.#lastLine = line
    const problem = `The object is longer than ${SIZES.importRowKB} kB, and has no list "users".`
    this.rows.push(text ? toRow(text, place) : { ...place, ...refuseOperator(problem) })
  }

  /** Keycloak can write all realms to one file. Its own administrators are in one of them. */
  #checkRealm(head = ''): void {
    const realm = /"realm"\s*:\s*"([^"]*)"/i.exec(head)?.[1]
    if (!realm || (this.#realm ??= realm) === realm) return
    throw new OperatorError(
      `The file has the realms ${quote(this.#realm)} and ${quote(realm)}. Export only one, with --realm.`,
    )
  }
}

export async function* readJsonDocument(text: AsyncIterable<string>): AsyncGenerator<RawRow> {
  const scanner = new Scanner()
  for await (const piece of text) {
    scanner.scan(piece)
    yield* scanner.rows.splice(0)
    if (scanner.hasStopped) return
  }
  scanner.end()
  yield* scanner.rows
}

/** The document with its lists of users left empty. Undefined if that is too long, or not whole JSON. */
export async function readAroundUsers(text: AsyncIterable<string>): Promise<unknown> {
  const characters: string[] = []
  const scanner = new Scanner((character) => characters.push(character))
  let around = ''
  for await (const piece of text) {
    scanner.scan(piece)
    scanner.rows = []
    around += characters.splice(0).join('')
    if (around.length > MOST_AROUND) return undefined
  }
  try {
    return JSON.parse(around)
  } catch {
    return undefined
  }
}
