export { staticDirs, viteFinal } from './integrations/storybook/preset.ts'
