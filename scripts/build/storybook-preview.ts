import type { TsdownPlugin } from 'tsdown'

/**
 * Storybook has Vite serve the preview entry by its path, unbundled, and a page cannot load our CommonJS
 * dependencies that way. By name, the addon comes from Vite's bundle, as the stories' own imports do.
 */
export function importAddonByName(): TsdownPlugin {
  return {
    name: 'import-addon-by-name',
    resolveId: {
      order: 'pre',
      filter: { id: /^\.\/storybook\.ts$/ },
      handler: (_, importer) =>
        /storybook\.(preview|setup)\.ts$/.test(importer ?? '')
          ? { id: 'expectwire/storybook', external: true }
          : null,
    },
  }
}
