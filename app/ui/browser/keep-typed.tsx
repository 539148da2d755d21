// When an extension or a translation has changed the page before hydration, React builds the page
// again from nothing. What was typed or filled in until then is carried over to the new fields.
import { useLayoutEffect, type ReactElement, type ReactNode } from 'react'

const FIELDS = 'input:not([type=hidden], [type=file], [type=checkbox], [type=radio])'

const findFields = () => [...document.querySelectorAll<HTMLInputElement>(FIELDS)]

function carryOver(from: HTMLInputElement, hadFocus: boolean): void {
  const to = findFields().find(({ id, name }) => id === from.id && name === from.name)
  if (!to) return
  if (from.value !== to.value) {
    // Through the browser's own setter, so that React sees a change, as it does for typing.
    Reflect.set(HTMLInputElement.prototype, 'value', from.value, to)
    to.dispatchEvent(new Event('input', { bubbles: true }))
  }
  if (!hadFocus) return
  to.focus()
  if (from.selectionStart !== null) to.setSelectionRange(from.selectionStart, from.selectionEnd)
}

/** Call it before hydration. Returns the function to call afterwards. */
export function watchFields(): () => void {
  const fields = findFields()
  let focused = document.activeElement
  for (const field of fields) field.addEventListener('focus', () => (focused = field))
  return () => {
    for (const field of fields.splice(0))
      if (!field.isConnected) carryOver(field, field === focused)
  }
}

export function AfterHydration({
  run,
  children,
}: {
  run(): void
  children: ReactNode
}): ReactElement {
  useLayoutEffect(run, [run])
  return <>{children}</>
}
