import { reactRouter } from '@react-router/dev/vite'
import { defineConfig } from 'vite'

export default defineConfig({
  plugins: [reactRouter()],
  // Vite would otherwise prepare it for the browser, and reload the first page that you open.
  optimizeDeps: { exclude: ['countersign'] },
})
