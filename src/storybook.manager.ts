import { registerPanel } from './integrations/storybook/panel.tsx'

registerPanel()
