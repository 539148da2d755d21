import type { ReactElement } from 'react'
import { Page, titled } from '~/countersign'

export const meta = titled('Terms')

export default function Terms(): ReactElement {
  return <Page title="Terms" lead="Your terms go here. Change their version with them." />
}
