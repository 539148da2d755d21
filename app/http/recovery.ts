// What the pages about take-back links receive from their loaders.
import type { SerializeFrom } from '@remix-run/node'
import type { Offer } from '~/flows/recovery/offer'
import type { Change, OpenChanges, TakeBackPage } from '~/flows/recovery/view'

export type OfferView = SerializeFrom<Offer>
export type ChangeView = SerializeFrom<Change>
export type OpenChangesView = SerializeFrom<OpenChanges>
export type TakeBackView = SerializeFrom<TakeBackPage>
