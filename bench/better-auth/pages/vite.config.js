import { vitePlugin as remix } from '@remix-run/dev'
import ours from '../../../remix.config.js'

export default {
  build: { emptyOutDir: true },
  plugins: [remix({ future: ours.future, buildDirectory: '../../build/pages' })],
}
