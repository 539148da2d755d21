import { defineConfig } from '~/countersign'
import { addSeat, handOverWorkspaces, listWorkspaces, type Offer } from '~/workspaces/seats'

export default defineConfig({
  home: '/workspaces',

  fields: {
    company: {
      type: 'text',
      label: { en: 'Company', de: 'Firma' },
      required: true,
      claim: true,
    },
    terms: {
      type: 'consent',
      label: { en: 'I accept the terms', de: 'Ich akzeptiere die Bedingungen' },
      url: '/terms',
      version: '2027-01',
      required: true,
    },
    plan: {
      type: 'choice',
      label: { en: 'Plan', de: 'Tarif' },
      options: { free: 'Free', pro: 'Pro' },
      setBy: 'operator',
      claim: true,
    },
  },

  hooks: {
    async afterSignup({ user, invitation, tx, setFields, sendMail }) {
      await setFields({ plan: 'free' })
      // A teammate joins the workspace that invited them, and needs none of their own.
      if (invitation) return
      const { id, name } = await tx.workspace.create({
        data: {
          name: user.fields.company ?? user.email,
          seats: { create: { userId: user.id, role: 'owner' } },
        },
      })
      await sendMail({
        to: user.email,
        subject: { en: 'Welcome to your workspace', de: 'Willkommen in Ihrem Arbeitsbereich' },
        body: {
          en: `${name} is ready. Invite your teammates when you like.`,
          de: `${name} ist bereit. Laden Sie Ihr Team ein, wann Sie möchten.`,
        },
        button: { label: { en: 'Open it', de: 'Öffnen' }, url: `/workspaces/${id}` },
      })
    },

    afterInvitation: ({ user, data, tx }) => addSeat(tx, user.id, data as Offer),

    beforeErase: ({ user, tx }) => handOverWorkspaces(tx, user.id),

    exportData: async ({ user, tx }) => ({ workspaces: await listWorkspaces(tx, user.id) }),
  },
})
