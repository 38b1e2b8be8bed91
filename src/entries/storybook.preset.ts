export { staticDirs, viteFinal } from '../runners/storybook/preset.ts'
