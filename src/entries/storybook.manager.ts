import { registerPanel } from '../runners/storybook/panel.tsx'

registerPanel()
