// Reads the table wp_users, or the output of `wp user list`.
// https://codex.wordpress.org/Database_Description#Table:_wp_users
import { isSet } from '../rows/cells'
import type { Source } from './source'

export const wordPress: Source = {
  name: 'an export of WordPress',
  recognises: ({ has }) =>
    has('user_email') && has('user_pass', 'user_login', 'user_nicename', 'user_registered'),
  columns: {
    user_login: 'username',
    user_pass: 'password_hash',
    user_registered: 'created_at',
    // These two are in the table of a network of sites.
    spam: 'disabled',
    deleted: 'deleted',
  },
  reads: 'user_status roles role',
  ignores: 'caps allcaps',
  read: (record) => ({
    // BuddyPress and others mark spammers with 1, and accounts that are not activated with 2.
    'disabled.user_status': String(isSet(record.text('user_status'))),
    foreignGroups: record.strings('roles', 'role'),
  }),
  caveats: ({ has }) => [
    !has('user_status') &&
      'This file does not show who is marked as a spammer. Export the field user_status too.',
    'Plugins that lock accounts or add a second factor keep that in wp_usermeta, which is not read.',
  ],
}
