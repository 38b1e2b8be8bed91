import type { endVisitLater, serveStory, verifyStory } from '../runners/storybook/hooks.ts'
import expectwire from './storybook.ts'

const annotations = expectwire()

export const loaders = annotations.loaders as (typeof serveStory)[]
export const beforeEach = annotations.beforeEach as (typeof endVisitLater)[]
export const afterEach = annotations.afterEach as (typeof verifyStory)[]
