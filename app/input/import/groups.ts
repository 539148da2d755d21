import { refuseOperator, type Refusal } from '~/base/outcome'
import { withoutAccents } from '../accents'
import { GROUP_NAME_RULE, parseGroup } from '../group'
import { quote, readList } from './cells'
import type { Values } from './columns'

/** "/Sales/Île de France" becomes "sales.ile-de-france". */
function fit(foreign: string): string | undefined {
  const path = foreign.replace(/^\//, '')
  const changed = withoutAccents(path).replaceAll('/', '.')
  const name = parseGroup(changed.replace(/[\s:&+,]+/g, '-'))
  // No other name may turn into the one that opens the console.
  return name === 'admin' && !/^admin$/i.test(path) ? undefined : name
}

/** A name that someone typed can be corrected, so it is refused. One in an export is left out. */
export function readGroups(values: Values): { names: string[]; leftOut: boolean } | Refusal {
  const typed = readList(values.groups)
  const wrong = typed.find((name) => !parseGroup(name))
  if (wrong)
    return refuseOperator(
      `${quote(wrong)} cannot be a group. A name has ${GROUP_NAME_RULE}.`,
      'groups',
    )
  const names = [...typed.map(parseGroup), ...(values.foreignGroups ?? []).map(fit)]
  return {
    names: [...new Set(names.flatMap((name) => name ?? []))],
    leftOut: names.includes(undefined),
  }
}
