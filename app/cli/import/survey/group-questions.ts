// Asks about roles that would give someone more here than they had: `admin`, and two roles that
// would become one group.
import { ADMIN_GROUP } from '~/accounts/groups'
import { OperatorError } from '~/base/errors'
import { quote } from '../rows/cells'
import { toGroupName, roleKey, type GroupNames } from '../rows/groups'

const MOST_ASKED = 10

export class GroupQuestions {
  /** Maps each group to the first role that became it. */
  readonly #roles = new Map<string, string>()
  /** Maps a role to the question about it. */
  readonly #questions = new Map<string, string>()

  constructor(private readonly chosen?: GroupNames) {}

  look(role: string, line: number): void {
    const key = roleKey(role)
    const group = this.chosen?.has(key) || this.#questions.has(key) ? undefined : toGroupName(role)
    if (!group || this.#questions.size === MOST_ASKED) return
    const first = this.#roles.get(group) ?? role
    this.#roles.set(group, first)
    if (group !== ADMIN_GROUP && roleKey(first) === key) return
    const problem = group === ADMIN_GROUP ? 'which opens the console' : `like ${quote(first)}`
    const question = `  ${quote(role)}, first on line ${line}, would become the group ${group}, ${problem}.`
    this.#questions.set(key, question)
  }

  /** Throws if there is a question. */
  ask(): void {
    if (this.#questions.size === 0) return
    throw new OperatorError(`Nothing was imported. A role may give more here than it did in the old system:
${[...this.#questions.values()].join('\n')}
Say which group each role becomes, and import again:
  --group admin=app-admin   another group
  --group admin=admin       that very group
  --group admin=            none`)
  }
}
