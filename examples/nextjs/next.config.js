/** @type {import('next').NextConfig} */
export default {
  // Countersign reads its pages and migrations from its own folder, so it must not be bundled.
  serverExternalPackages: ['countersign'],
}
