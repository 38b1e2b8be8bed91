import { addToProjectAnnotations } from '../runners/storybook/project-annotations.ts'
import expectwire from './storybook.ts'

addToProjectAnnotations(expectwire() as Record<string, unknown[]>)
