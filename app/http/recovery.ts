// What the pages about take-back links receive from their loaders.
import type { SerializeFrom } from '@remix-run/node'
import type { Change, OpenChange, OpenChanges, TakeBackPage } from '~/flows/recovery/view'

export type OpenChangeView = SerializeFrom<OpenChange>
export type ChangeView = SerializeFrom<Change>
export type OpenChangesView = SerializeFrom<OpenChanges>
export type TakeBackView = SerializeFrom<TakeBackPage>
